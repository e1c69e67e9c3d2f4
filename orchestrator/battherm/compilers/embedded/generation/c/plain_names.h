/* Some importers' fmi2Functions.h, such as FMPy's, ignores the prefix, so two FMUs built with it would collide.
   The functions then keep their prefix, and get the plain names that such an importer loads as weak aliases. */
#define HEADER_IGNORES_PREFIX 1
#if defined FMI2_FUNCTION_PREFIX && !defined FMI2_OVERRIDE_FUNCTION_PREFIX && defined fmi2FullName && defined __ELF__
#if fmi2FullName(HEADER_IGNORES_PREFIX)
#define PASTED(prefix, name) prefix##name
#define PREFIXED(prefix, name) PASTED(prefix, name)
#define QUOTED(text) #text
#define QUOTED_VALUE(text) QUOTED(text)
#undef fmi2FullName
#define fmi2FullName(name) PREFIXED(FMI2_FUNCTION_PREFIX, name)
#define PLAIN_NAME(name) \
    FMI2_Export fmi2##name##TYPE plain_##name __asm__("fmi2" #name) \
        __attribute__((weak, alias(QUOTED_VALUE(FMI2_FUNCTION_PREFIX) "fmi2" #name)));
#endif
#endif
