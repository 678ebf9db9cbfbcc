// Usage: dense product|cholesky|inverse N ROUNDS, with two N by N matrices on standard input.
#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void dpotrf_(const char *, const int *, double *, const int *, int *);
void dpotri_(const char *, const int *, double *, const int *, int *);

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  int n = atoi(argv[2]), info = 0;
  size_t size = (size_t)n * n;
  double *a = malloc(3 * size * sizeof *a), *b = a + size, *c = b + size, best = INFINITY;
  if (!a || fread(a, sizeof *a, 2 * size, stdin) != 2 * size) return 1;
  for (int round = atoi(argv[3]); round > 0 && info == 0; round--) {
    clock_t start = clock();
    if (strcmp(argv[1], "product") == 0) {
      cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, b, n, 0, c, n);
    } else {
      memcpy(c, a, size * sizeof *a);
      dpotrf_("L", &n, c, &n, &info); // the upper triangle, by rows
      if (info == 0 && strcmp(argv[1], "inverse") == 0) dpotri_("L", &n, c, &n, &info);
    }
    best = fmin(best, (double)(clock() - start) / CLOCKS_PER_SEC);
  }
  double check = 0;
  for (int i = 0; i < n; i++)
    for (int j = i; j < n; j++) check += fabs(c[(size_t)i * n + j]);
  char version[32] = "";
  sscanf(openblas_get_config(), "OpenBLAS %31s", version);
  printf("{\"version\": \"%s, %s kernels\", \"seconds\": %g, \"check\": %.17g}\n", version, openblas_get_corename(), best, check);
  return info != 0;
}
