/* Arithmetic on the widest vectors that the processor has. Each lane gets the very result that scalar code gives. */
#ifndef VECTORS_H
#define VECTORS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#if defined __AVX512F__
#define WIDTH 8
#define X86(name) _mm512_##name##_pd
#elif defined __AVX__
#define WIDTH 4
#define X86(name) _mm256_##name##_pd
#elif defined __SSE2__
#define WIDTH 2
#define X86(name) _mm_##name##_pd
#else
#define WIDTH 2
#endif

#ifdef X86
#include <immintrin.h>
#elif defined __aarch64__
#include <arm_neon.h>
#endif

typedef double Vector __attribute__((vector_size(8 * WIDTH)));
/* What a comparison gives: all bits set in each lane in which it holds. */
typedef int64_t Mask __attribute__((vector_size(8 * WIDTH)));

#define INLINE static inline __attribute__((always_inline, unused))
#define EACH_LANE(lane) for (int lane = 0; lane < WIDTH; lane++)
/* A function of the C library, called for each lane, so that it rounds as it does in the FMU. */
#define BY_LANE(call) ({ Vector each; EACH_LANE(i) each[i] = call; each; })
#define ALL(number) ((number) - (Vector){0})

INLINE Vector kept(Mask where, Vector x) { return (Vector)(where & (Mask)x); }
INLINE Vector magnitude(Vector x) { return kept(~(Mask)ALL(-0.0), x); }

INLINE Vector chosen(Mask where, Vector x, Vector y) {
#if WIDTH == 4
    return _mm256_blendv_pd(y, x, (Vector)where);
#else
    return (Vector)((where & (Mask)x) | (~where & (Mask)y));
#endif
}

INLINE bool any(Mask where) {
#if defined X86 && WIDTH < 8
    return X86(movemask)((Vector)where);
#else
    int64_t found = 0;
    EACH_LANE(i) found |= where[i];
    return found;
#endif
}

/* Unlike fmin and fmax, these pass on a NaN in x. */
#ifdef X86
INLINE Vector smaller(Vector x, Vector y) { return X86(min)(y, x); }
INLINE Vector larger(Vector x, Vector y) { return X86(max)(y, x); }
INLINE Vector root(Vector x) { return X86(sqrt)(x); }
#else
INLINE Vector smaller(Vector x, Vector y) { return chosen((Mask)(y < x), y, x); }
INLINE Vector larger(Vector x, Vector y) { return chosen((Mask)(y > x), y, x); }
#ifdef __aarch64__
INLINE Vector root(Vector x) { return (Vector)vsqrtq_f64((float64x2_t)x); }
#else
INLINE Vector root(Vector x) { return BY_LANE(sqrt(x[i])); }
#endif
#endif

/* Below this angle the sine rounds to the angle and the cosine to 1. Straight wheels so cost no call. */
INLINE bool are_tiny(Vector angles) { return !any((Mask)(magnitude(angles) > 0x1p-27)); }
INLINE Vector sine(Vector x) { return are_tiny(x) ? x : BY_LANE(sin(x[i])); }
INLINE Vector cosine(Vector x) { return are_tiny(x) ? ALL(1.0) : BY_LANE(cos(x[i])); }

#endif
