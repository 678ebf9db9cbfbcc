// Usage: cholmod order|factorise ROUNDS, with a Matrix Market file on standard input.
// "order" times AMD with the symbolic analysis, and checks with the entries of the factor.
// "factorise" times the numeric factorisation in the fastest of CHOLMOD's modes, and checks
// with the log determinant.
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static double since(clock_t start) { return (double)(clock() - start) / CLOCKS_PER_SEC; }

// log_determinant turns the factor into a simplicial LL'.
static double log_determinant(cholmod_factor *l, cholmod_common *c) {
  cholmod_change_factor(CHOLMOD_REAL, 1, 0, 1, 1, l, c);
  double sum = 0;
  for (size_t j = 0; j < l->n; j++) sum += 2 * log(((double *)l->x)[((int *)l->p)[j]]);
  return sum;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int rounds = atoi(argv[2]), factorise = strcmp(argv[1], "factorise") == 0;
  cholmod_common c;
  cholmod_start(&c);
  cholmod_sparse *a = cholmod_read_sparse(stdin, &c);
  if (!a) return 1;
  double best = INFINITY, check = 0;
  const char *fastest = "AMD";
  c.nmethods = 1;
  c.method[0].ordering = CHOLMOD_AMD;
  for (int round = 0; !factorise && round < rounds; round++) {
    clock_t start = clock();
    cholmod_factor *l = cholmod_analyze(a, &c);
    best = fmin(best, since(start));
    check = c.lnz;
    cholmod_free_factor(&l, &c);
  }
  const char *modes[] = {"supernodal, AMD", "supernodal, METIS", "simplicial, AMD", "simplicial, METIS"};
  for (int mode = 0; factorise && mode < 4; mode++) {
    c.supernodal = mode < 2 ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    c.method[0].ordering = mode % 2 ? CHOLMOD_METIS : CHOLMOD_AMD;
    c.postorder = 1;
    cholmod_factor *l = cholmod_analyze(a, &c);
    if (!l) return 1;
    // Permute once, to the triangle that the mode reads, so that no round has to.
    cholmod_sparse *turned = cholmod_ptranspose(a, 1, l->Perm, NULL, 0, &c);
    cholmod_sparse *permuted = (turned->stype < 0) == (mode < 2) ? turned : cholmod_transpose(turned, 1, &c);
    cholmod_free_factor(&l, &c);
    c.method[0].ordering = CHOLMOD_NATURAL;
    c.postorder = 0;
    l = cholmod_analyze(permuted, &c);
    double seconds = INFINITY;
    for (int round = 0; round < rounds && (round < 2 || seconds < 2 * best); round++) {
      clock_t start = clock();
      if (!cholmod_factorize(permuted, l, &c) || c.status != CHOLMOD_OK) return 1;
      seconds = fmin(seconds, since(start));
    }
    if (seconds < best) best = seconds, fastest = modes[mode], check = log_determinant(l, &c);
    cholmod_free_factor(&l, &c);
  }
  printf("{\"version\": \"%d.%d.%d, %s\", \"seconds\": %g, \"check\": %.17g}\n", CHOLMOD_MAIN_VERSION,
         CHOLMOD_SUB_VERSION, CHOLMOD_SUBSUB_VERSION, fastest, best, check);
  return 0;
}
