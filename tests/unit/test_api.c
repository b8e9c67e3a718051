/* The public interface: bad arguments, failures, and what a solve may depend on. */
#include "support.h"

static starcomp_settings small(void) {
    starcomp_settings s = starcomp_defaults();
    s.K = 6, s.Kr = 3, s.M = 8, s.N = 9;
    return s;
}

static void invalid_settings_are_named(void **state) {
    (void)state;
    char message[200];
    starcomp_workspace *workspace;
    starcomp_settings s = small();
    s.Kr = 80;
    assert_int_equal(starcomp_validate(&s, message, sizeof message), STARCOMP_INVALID);
    assert_non_null(strstr(message, "Kr = 80 is more than K = 6"));
    assert_int_equal(starcomp_create(&s, NULL, &workspace), STARCOMP_INVALID);
    assert_null(workspace);
    s = small();
    s.rho = NAN;
    assert_int_equal(starcomp_validate(&s, message, sizeof message), STARCOMP_INVALID);
    assert_non_null(strstr(message, "rho = nan"));
    s = small();
    assert_int_equal(starcomp_create(&s, "sse9", &workspace), STARCOMP_UNSUPPORTED);
    assert_int_equal(starcomp_create(NULL, NULL, &workspace), STARCOMP_INVALID);
}

static void invalid_calls_are_refused(void **state) {
    (void)state;
    instance p = instance_create(small(), NULL);
    starcomp_result result;
    assert_int_equal(starcomp_solve(p.workspace, "ao-xyz", &result), STARCOMP_INVALID);
    assert_int_equal(starcomp_get_rows(p.workspace, STARCOMP_DIRECT, 1, p.s.N, p.h),
                     STARCOMP_INVALID);
    assert_int_equal(starcomp_get_rows(p.workspace, (starcomp_array)99, 0, 1, p.h),
                     STARCOMP_INVALID);
    p.h[2] = NAN;
    assert_int_equal(starcomp_set_rows(p.workspace, STARCOMP_DIRECT, 0, 1, p.h), STARCOMP_INVALID);
    instance_destroy(&p);
}

static void zero_channels_give_an_mse_of_K(void **state) {
    (void)state;
    instance p = instance_create(small(), NULL);
    for (int i = 0; starcomp_scheme_name(i); i++) {
        const starcomp_result x = instance_solve(&p, starcomp_scheme_name(i));
        assert_int_equal(x.status, STARCOMP_CONVERGED);
        assert_close(x.mse, direct_mse(&p, &x), 0);
        assert_close(x.mse, p.s.K, 0);
    }
    instance_destroy(&p);
}

static bool stop_at_three(void *calls, int iteration, double mse) {
    (void)mse;
    ++*(int *)calls;
    return iteration == 3;
}

/* Other draws, other schemes, an interruption and an overflow come between two equal solves. */
static void a_solve_does_not_depend_on_those_before_it(void **state) {
    (void)state;
    for (int i = 0; starcomp_scheme_name(i); i++) {
        const char *scheme = starcomp_scheme_name(i);
        instance p = instance_create(small(), NULL);
        instance_draw(&p, 5);
        const starcomp_result first = instance_solve(&p, scheme);

        int calls = 0;
        starcomp_result result;
        instance_draw(&p, 6);
        instance_solve(&p, "ao-npc");
        starcomp_set_monitor(p.workspace, stop_at_three, &calls);
        assert_int_equal(starcomp_solve(p.workspace, scheme, &result), STARCOMP_INTERRUPTED);
        assert_int_equal(calls, 3);
        starcomp_set_monitor(p.workspace, NULL, NULL);
        p.h[0] = p.g[0] = p.g[p.s.K - 1] = p.G[0] = 1e300;
        starcomp_set_rows(p.workspace, STARCOMP_DIRECT, 0, 1, p.h);
        starcomp_set_rows(p.workspace, STARCOMP_DEVICE_SURFACE, 0, 1, p.g);
        starcomp_set_rows(p.workspace, STARCOMP_SURFACE_FC, 0, 1, p.G);
        result = instance_solve(&p, scheme);
        assert_int_equal(result.status, STARCOMP_NUMERICAL_FAILURE);
        assert_true(isnan(result.mse));

        instance_draw(&p, 5);
        const starcomp_result second = instance_solve(&p, scheme);
        assert_close(second.mse, first.mse, 0);
        assert_close(second.stationarity, first.stationarity, 0);
        assert_int_equal(second.iterations, first.iterations);
        instance_destroy(&p);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(invalid_settings_are_named),
        cmocka_unit_test(invalid_calls_are_refused),
        cmocka_unit_test(zero_channels_give_an_mse_of_K),
        cmocka_unit_test(a_solve_does_not_depend_on_those_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
