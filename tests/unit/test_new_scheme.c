/* The example of docs/extending.md. The manual's tests check that the page quotes it truly. */
#include "support.h"

#include "api/workspace.h"

/* example: method */
/* Moves the surface in the first iteration only, and then fits u and v to it. */
static starcomp_status one_pass(solver *self) {
    const bool frozen = self->surface.frozen;
    if (!progress_record(&self->progress, ao_iterate(&self->ao))) {
        return self->progress.end;
    }
    self->surface.frozen = true;
    const starcomp_status status = ao_run(&self->ao, self->settings->epsilon, &self->progress);
    self->surface.frozen = frozen;
    return status;
}

static const method method_one_pass = {.solve = one_pass, .resume = one_pass};
/* end */

static const scheme rows[] = {
    /* example: row */
    {"one-pass", NULL, &method_one_pass, {PHASES_QUADRATURE, .sides = 2}, false, "a single pass"},
    /* end */
};

static void the_example_works_with_and_without_options(void **state) {
    (void)state;
    for (int options = 0; options < 2; options++) {
        starcomp_settings s = starcomp_defaults();
        s.K = s.M = s.N = 16, s.Kr = 8;
        s.protocol = options ? STARCOMP_PROTOCOL_TIME : STARCOMP_PROTOCOL_FULL;
        s.phase_bits = options ? 2 : 0;
        instance p = instance_create(s, NULL);
        instance_draw(&p, 0);
        const double full = instance_solve(&p, "qn-bpc").mse;
        starcomp_result x;
        assert_int_equal(workspace_solve(p.workspace, &rows[0], &x), STARCOMP_OK);
        assert_int_equal(x.status, STARCOMP_CONVERGED);
        assert_close(x.mse, direct_mse(&p, &x), 1e-10);
        assert_close(options ? creal(x.theta_r[3]) * cimag(x.theta_r[3]) : 0, 0, 1e-14);
        assert_at_most(full, x.mse);
        instance_destroy(&p);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_works_with_and_without_options)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
