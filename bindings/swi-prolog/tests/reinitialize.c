/* Initializes and cleans up SWI-Prolog three times in one process, and calls main/0 each time.
 *
 * Preloaded into swipl, it replaces main(), and so uses that swipl's own libraries. */

#include <stdlib.h>
#include <SWI-Prolog.h>

__attribute__((constructor)) static void run_three_times(int argc, char **argv) {
    for (int run = 1; run <= 3; run++) {
        if (!PL_initialise(argc, argv)) exit(1);
        if (!PL_call_predicate(NULL, PL_Q_NORMAL, PL_predicate("main", 0, "user"), 0)) exit(2);
        if (PL_cleanup(0) != PL_CLEANUP_SUCCESS) exit(3);
    }
    exit(0);
}
