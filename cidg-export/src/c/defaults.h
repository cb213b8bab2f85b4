//? EMBEDDED

#if !defined(CIDG_OPENCL_) && !defined(__CUDACC_RTC__)
// The tables and lists, for the host.
static const double $_data[$$_DATA_COUNT] = {
//! numbers
};
#endif
//? end

CIDG_FUNCTION_ $_parameters $_defaults(void) {
    $_parameters p;
//? SETTABLE
    @DEFAULTS@
//? end
//? DATA
    p.data = 0;
//? EMBEDDED
#if !defined(CIDG_OPENCL_) && !defined(__CUDACC_RTC__) && !defined(__CUDA_ARCH__)
    p.data = $_data;
#endif
//? end
//? else
//? !SETTABLE
    p.none_ = 0;
//? end
//? end
    return p;
}

#ifdef CIDG_PRECISE_
#pragma float_control(pop)
#endif
#undef CIDG_PRECISE_
#undef CIDG_OPENCL_
#undef CIDG_FUNCTION_
#undef CIDG_INLINE_
#undef CIDG_RARE_
#undef CIDG_EACH_
#undef CIDG_EPSILON_
#endif
