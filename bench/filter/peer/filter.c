/* The guided intermediate resampling filter in plain C: doubles and libm.
 * NODES and DIM are set when compiling. It reads M, S, T, alpha, sigma, phi and
 * the edges, and prints its CPU seconds and the log likelihood. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { PAIRS = NODES * (NODES - 1) / 2 };

typedef struct {
	double positions[NODES][DIM], log_guide;
} particle;

/* SplitMix64. */
static double uniform(void) {
	static uint64_t counter;
	uint64_t z = counter += 0x9e3779b97f4a7c15u;
	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
	z = (z ^ z >> 27) * 0x94d049bb133111ebu;
	return (double)((z ^ z >> 31) >> 11 | 1) * 0x1p-53;
}

/* Marsaglia's polar method. */
static double normal(void) {
	static double spare;
	static int has_spare;
	if (!(has_spare = !has_spare))
		return spare;
	double u, v, square;
	do {
		u = 2 * uniform() - 1, v = 2 * uniform() - 1;
		square = u * u + v * v;
	} while (square >= 1);
	double factor = sqrt(-2 * log(square) / square);
	spare = v * factor;
	return u * factor;
}

static void move(particle *p, double decay, double deviation) {
	for (int i = 0; i < NODES; i++)
		for (int k = 0; k < DIM; k++)
			p->positions[i][k] = decay * p->positions[i][k] + deviation * normal();
}

static double log_likelihood(const particle *p, const double *y, double alpha, double scale) {
	double sum = 0;
	for (int i = 0; i < NODES; i++)
		for (int j = i + 1; j < NODES; j++) {
			double square = 0;
			for (int k = 0; k < DIM; k++) {
				double gap = p->positions[i][k] - p->positions[j][k];
				square += gap * gap;
			}
			double eta = alpha - scale * sqrt(square);
			sum += *y++ * eta - log1p(exp(eta));
		}
	return sum;
}

/* Systematic resampling from log weights; returns the log of the mean weight. */
static double resample(particle *next, const particle *cloud, double *weights, int count) {
	double largest = -INFINITY, total = 0, offset = uniform();
	for (int m = 0; m < count; m++)
		largest = fmax(largest, weights[m]);
	for (int m = 0; m < count; m++)
		weights[m] = total += exp(weights[m] - largest);
	double mean = total / count;
	for (int m = 0, parent = 0; m < count; m++) {
		while (parent < count - 1 && weights[parent] < (m + offset) * mean)
			parent++;
		next[m] = cloud[parent];
	}
	return largest + log(mean);
}

int main(void) {
	int count, substeps, times;
	double alpha, sigma, phi, y[PAIRS], total = 0;
	if (scanf("%d %d %d %lf %lf %lf", &count, &substeps, &times, &alpha, &sigma, &phi) != 6)
		return 1;
	clock_t start = clock();
	particle *cloud = calloc(count, sizeof *cloud), *next = calloc(count, sizeof *next);
	double *weights = calloc(count, sizeof *weights);
	if (!cloud || !next || !weights)
		return 1;
	double spread = sigma / sqrt(1 - phi * phi), decay = pow(phi, 1.0 / substeps);
	double deviation = spread * sqrt(1 - decay * decay);
	for (int m = 0; m < count; m++)
		move(&cloud[m], 0, spread);
	for (int t = 0; t < times; t++) {
		for (int pair = 0; pair < PAIRS; pair++)
			if (scanf("%lf", &y[pair]) != 1)
				return 1;
		for (int s = 1; s <= substeps; s++) {
			double power = (double)s / substeps, scale = pow(phi, 1 - power);
			for (int m = 0; m < count; m++) {
				move(&cloud[m], decay, deviation);
				double log_guide = power * log_likelihood(&cloud[m], y, alpha, scale);
				weights[m] = log_guide - cloud[m].log_guide;
				cloud[m].log_guide = s < substeps ? log_guide : 0;
			}
			total += resample(next, cloud, weights, count);
			particle *old = cloud;
			cloud = next, next = old;
		}
	}
	printf("%.6f %.6f\n", (double)(clock() - start) / CLOCKS_PER_SEC, total);
	return 0;
}
