/* Stops a build in which the compiler may reorder arithmetic, or assume that no number is NaN or infinite. Such a
 * program would report wrong forces, or a run that has blown up, as a success. */
#include <float.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Alula needs IEEE arithmetic: remove -ffast-math, -Ofast and the like from the compiler's options"
#endif

_Static_assert(FLT_RADIX == 2 && DBL_MANT_DIG == 53, "Alula needs IEEE double precision");
