/* Stands in for every FMI function, to show what an importer itself costs. As a status it is
 * fmi2OK. bench_fmpy.py links the standard's names to it. */
int nothing(void) { return 0; }

void *fmi2Instantiate(void) {
    static char instance;
    return &instance;
}
