import type { Listing } from '../compile/listing.ts';
import { FLOAT } from '../math/float.ts';

/** It includes no header: immintrin.h alone takes longer to compile than a kernel. */
export function prelude({ precision }: Listing, lanes: number): string {
  const { bytes, mantissaBits, bias } = FLOAT[precision];
  const [real, integer, suffix, packed, arrangement] =
    precision === 'f64' ? ['double', 'long long', '', 'pd', '2d'] : ['float', 'int', 'f', 'ps', '4s'];
  const size = bytes * lanes;
  const byLane = (name: string, builtIn: string): string =>
    `INLINE V ${name}(V x) { for (int i = 0; i < ${lanes}; i++) x[i] = __builtin_${builtIn}${suffix}(x[i]); return x; }`;
  return `typedef ${real} Real;
typedef unsigned ${integer} Bits;
typedef __PTRDIFF_TYPE__ Size;
typedef Real V __attribute__((vector_size(${size})));
typedef Real Stored __attribute__((vector_size(${size}), aligned(${bytes}), may_alias));
typedef ${integer} M __attribute__((vector_size(${size})));
typedef Bits U __attribute__((vector_size(${size})));
#define K(x) ((Real)(x) - (V){0})
#define BITS ${mantissaBits}
#define BIAS ${bias}
#define SHIFTER ${(2 ** mantissaBits).toExponential()}
#define SIGN ((Bits)1 << ${8 * bytes - 1})
#define INLINE static inline __attribute__((always_inline))
#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif
#if ${size} == 64 && defined(__AVX512F__)
INLINE V root(V x) { V y; __asm__("vsqrt${packed} %1, %0" : "=v"(y) : "v"(x)); return y; }
INLINE V whole(V x) { V y; __asm__("vrndscale${packed} $9, %1, %0" : "=v"(y) : "v"(x)); return y; }
INLINE int any(M m) { unsigned short k; __asm__("vptestmd %1, %1, %0" : "=k"(k) : "v"(m)); return k != 0; }
#elif ${size} <= 32 && defined(__AVX__)
INLINE V root(V x) { V y; __asm__("vsqrt${packed} %1, %0" : "=x"(y) : "x"(x)); return y; }
INLINE V whole(V x) { V y; __asm__("vround${packed} $9, %1, %0" : "=x"(y) : "x"(x)); return y; }
INLINE int any(M m) { int k; __asm__("vmovmsk${packed} %1, %0" : "=r"(k) : "x"(m)); return k != 0; }
#else
${byLane('root', 'sqrt')}
${byLane('whole', 'floor')}
INLINE int any(M m) { Bits all = 0; for (int i = 0; i < ${lanes}; i++) all |= m[i]; return all != 0; }
#endif
#if ${size} == 64 && defined(__AVX512F__)
INLINE V fused(V a, V b, V c) { return __builtin_ia32_vfmadd${packed}512_mask(a, b, c, -1, 4); }
#elif ${size} <= 32 && defined(__FMA__)
INLINE V fused(V a, V b, V c) { return __builtin_ia32_vfmadd${packed}${size === 32 ? 256 : ''}(a, b, c); }
#elif ${size} == 16 && defined(__aarch64__)
INLINE V fused(V a, V b, V c) { __asm__("fmla %0.${arrangement}, %1.${arrangement}, %2.${arrangement}" : "+w"(c) : "w"(a), "w"(b)); return c; }
#else
INLINE V fused(V a, V b, V c) { return a * b + c; }
#endif
INLINE V choose(M m, V a, V b) { return (V)((m & (M)a) | (~m & (M)b)); }
#if ${size} == 64 && defined(__AVX512F__) || ${size} <= 32 && defined(__AVX__)
INLINE V smaller(V a, V b) { V y; __asm__("vmin${packed} %2, %1, %0" : "=v"(y) : "v"(a), "vm"(b)); return y; }
INLINE V larger(V a, V b) { V y; __asm__("vmax${packed} %2, %1, %0" : "=v"(y) : "v"(a), "vm"(b)); return y; }
#else
INLINE V smaller(V a, V b) { return choose((M)(a < b), a, b); }
INLINE V larger(V a, V b) { return choose((M)(b < a), a, b); }
#endif
/* AMD processors have adders that idle while the multipliers are full. The result has the same bits either way. */
#if defined(__SSE4A__) && defined(__FMA__) && (${size} <= 32 || ${size} == 64 && defined(__AVX512F__))
INLINE V twice(V x) { V y; __asm__("vadd${packed} %1, %1, %0" : "=v"(y) : "v"(x)); return y; }
INLINE V plusTwice(V x, V c) { return c + twice(x); }
#else
INLINE V twice(V x) { return 2 * x; }
INLINE V plusTwice(V x, V c) { return fused(K(2), x, c); }
#endif
#ifdef __SSE2__
#define BEGIN_FLUSHING_SUBNORMALS unsigned mode = __builtin_ia32_stmxcsr(); __builtin_ia32_ldmxcsr(mode | 0x8040);
#define END_FLUSHING_SUBNORMALS __builtin_ia32_ldmxcsr(mode);
#else
#define BEGIN_FLUSHING_SUBNORMALS
#define END_FLUSHING_SUBNORMALS
#endif`;
}
