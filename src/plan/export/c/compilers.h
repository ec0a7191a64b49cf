#include <float.h>
#include <stdint.h>

// Where a double has only 32 bits, as on AVR, only the functions that end in _f32 are defined.
#define NAME_HAS_DOUBLE (DBL_MANT_DIG >= 53)

// Under CUDA every function runs on the host and on the device, and each has its own copy of the tables.
#ifdef __CUDACC__
#define NAME_FUNCTION static inline __host__ __device__
#else
#define NAME_FUNCTION static inline
#endif
#ifdef __CUDA_ARCH__
#define NAME_TABLE static __device__ const
#else
#define NAME_TABLE static const
#endif

// A fused multiply-add rounds once where the crate rounds twice. Each compiler is told not to fuse in its own way,
// for this header alone.
#if defined(__clang__)
#define NAME_UNFUSED _Pragma("STDC FP_CONTRACT OFF")
#else
#define NAME_UNFUSED
#if defined(__GNUC__) && !defined(__AVR__)
#pragma GCC push_options
#pragma GCC optimize("fp-contract=off")
#elif defined(_MSC_VER)
#pragma float_control(precise, on, push)
#pragma fp_contract(off)
#endif
#endif

typedef union { double real; uint64_t bits; } name_double;
typedef union { float real; uint32_t bits; } name_float;
