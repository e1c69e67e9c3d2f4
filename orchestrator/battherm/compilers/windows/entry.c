/* The entry point that a DLL needs when it is linked without a C start-up library. */
int DllMainCRTStartup(void *module, unsigned long reason, void *reserved) {
    (void)module, (void)reason, (void)reserved;
    return 1;
}

/* The optimiser joins a sine and a cosine of one angle into this call, which msvcrt.dll lacks. */
double sin(double), cos(double);
void sincos(double angle, double *sine, double *cosine) {
    volatile double apart = angle; /* or it would join these two as well */
    *sine = sin(apart), *cosine = cos(apart);
}
