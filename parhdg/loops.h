/* What the compiled loops share. Arrays are contiguous. */

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FOR_EACH_CPU __attribute__((target_clones("fma", "default")))
#else
#define FOR_EACH_CPU
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#define UNROLLED(i, count) UNROLL for (int i = 0; i < count; i++)

typedef int64_t Int;
typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
enum { NO_MEMORY = 1, NOT_DEFINITE = 2, NO_ROOM = 3 };

static inline Int least(Int a, Int b) { return a < b ? a : b; }
static inline Int most(Int a, Int b) { return a > b ? a : b; }
