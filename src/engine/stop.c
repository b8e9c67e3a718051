#include "engine/stop.h"

#include "util/clock.h"

#include <math.h>
#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t received;
static double deadline = INFINITY;

static void note_signal(int number) {
    received = number;
}

void stop_arm(double seconds) {
    deadline = seconds > 0 ? clock_now() + seconds : INFINITY;
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

int stop_reason(void) {
    return received ? received : clock_now() >= deadline ? STOP_TIME_LIMIT : STOP_NONE;
}

bool stop_is_overdue(void) {
    static double noticed = INFINITY;
    if (stop_reason() != STOP_NONE) {
        noticed = fmin(noticed, clock_now());
    }
    return clock_now() > noticed + 1;
}

const char *stop_describe(int reason) {
    switch (reason) {
    case STOP_TIME_LIMIT:
        return "the time limit";
    case SIGUSR1:
        return "SIGUSR1";
    case SIGTERM:
        return "SIGTERM";
    case SIGINT:
        return "Ctrl-C";
    default:
        return "an error";
    }
}
