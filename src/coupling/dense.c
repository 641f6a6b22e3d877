/* Fortran stores by columns, so it sees each matrix transposed, and a lower triangle as an upper one. */
#include "dense.h"

#include <string.h>

#include "alula/memory.h"

double ddot_(const int *n, const double *x, const int *x_step, const double *y, const int *y_step);
void daxpy_(const int *n, const double *factor, const double *x, const int *x_step, double *y, const int *y_step);
void dgemv_(const char *transpose, const int *m, const int *n, const double *alpha, const double *a, const int *lda,
            const double *x, const int *x_step, const double *beta, double *y, const int *y_step, size_t);
void dtrsv_(const char *triangle, const char *transpose, const char *diagonal, const int *n, const double *a,
            const int *lda, double *x, const int *x_step, size_t, size_t, size_t);
void dgemm_(const char *transpose_a, const char *transpose_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb, const double *beta,
            double *c, const int *ldc, size_t, size_t);
typedef void TriangleRoutine(const char *side, const char *triangle, const char *transpose, const char *diagonal,
                             const int *m, const int *n, const double *alpha, const double *a, const int *lda,
                             double *b, const int *ldb, size_t, size_t, size_t, size_t);
TriangleRoutine dtrmm_, dtrsm_;
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t);
void dtrtri_(const char *triangle, const char *diagonal, const int *n, double *a, const int *lda, int *info, size_t,
             size_t);
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *count, const double *a, const int *lda, const int *pivots,
             double *b, const int *ldb, int *info, size_t);

static const int one = 1;
static const double unit = 1;

Dense dense_create(int rows, int columns)
{
  const int stride = columns > 0 ? columns : 1;
  return (Dense){rows, columns, stride, ALLOCATE((size_t)rows * (size_t)stride, double)};
}

void dense_copy(Dense from, Dense to)
{
  for (int row = 0; row < from.rows; row++)
    memcpy(dense_row(to, row), dense_row(from, row), sizeof(double) * (size_t)from.columns);
}

double dense_dot(int count, const double *x, const double *y)
{
  return ddot_(&count, x, &one, y, &one);
}

void dense_add_scaled(int count, double factor, const double *x, double *y)
{
  daxpy_(&count, &factor, x, &one, y, &one);
}

void dense_apply(double factor, Dense a, const double *x, double *y)
{
  dgemv_("T", &a.columns, &a.rows, &factor, a.values, &a.stride, x, &one, &unit, y, &one, 1);
}

void dense_apply_transpose(Dense a, const double *x, double *y)
{
  dgemv_("N", &a.columns, &a.rows, &unit, a.values, &a.stride, x, &one, &unit, y, &one, 1);
}

bool dense_cholesky(Dense a, double least_shift, Dense l)
{
  enum { TRIES = 10 };
  double shift = 0;
  for (int attempt = 0; attempt < TRIES; attempt++) {
    int info;
    for (int row = 0; row < a.rows; row++) {
      memcpy(dense_row(l, row), dense_row(a, row), sizeof(double) * (size_t)(row + 1));
      dense_row(l, row)[row] += shift;
    }
    dpotrf_("U", &l.rows, l.values, &l.stride, &info, 1);
    if (info == 0) return true;
    shift = attempt == 0 ? least_shift : 10 * shift;
  }
  return false;
}

void dense_cholesky_solve(Dense l, double *x)
{
  dtrsv_("U", "T", "N", &l.rows, l.values, &l.stride, x, &one, 1, 1, 1);
  dtrsv_("U", "N", "N", &l.rows, l.values, &l.stride, x, &one, 1, 1, 1);
}

void dense_invert_triangle(Dense l)
{
  int info;
  dtrtri_("U", "N", &l.rows, l.values, &l.stride, &info, 1, 1);
}

static void apply_triangle(TriangleRoutine *routine, const char *transpose, Dense l, Dense b)
{
  routine("L", "U", transpose, "N", &b.columns, &b.rows, &unit, l.values, &l.stride, b.values, &b.stride, 1, 1, 1, 1);
}

void dense_multiply_triangle(Dense l, Dense b)
{
  apply_triangle(dtrmm_, "T", l, b);
}

void dense_solve_triangle(Dense l, Dense b)
{
  apply_triangle(dtrsm_, "T", l, b);
}

void dense_divide_by_triangle(Dense l, Dense b)
{
  apply_triangle(dtrsm_, "N", l, b);
}

void dense_add_product(double factor, Dense a, Dense b, Dense c)
{
  dgemm_("T", "N", &c.columns, &c.rows, &a.columns, &factor, b.values, &b.stride, a.values, &a.stride, &unit, c.values,
         &c.stride, 1, 1);
}

bool dense_lu(Dense a, int *pivots)
{
  int info;
  dgetrf_(&a.rows, &a.rows, a.values, &a.stride, pivots, &info);
  return info == 0;
}

void dense_lu_solve(Dense a, const int *pivots, double *x)
{
  int info;
  dgetrs_("T", &a.rows, &one, a.values, &a.stride, pivots, x, &a.stride, &info, 1);
}
