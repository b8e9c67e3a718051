#include "solvers/stages.h"

enum { GRID_STAGES = 8 };

/* A gradual rounding is tried only if plain rounding loses more than this share of the MSE. */
static const double ROUNDING_LOSS = 0.01;

static double keep(solver *s, design *kept) {
    design_copy(&s->problem, &s->ao.x, kept);
    return s->ao.mse;
}

/* Holds the elements within `reach` half-steps to the grid, and resumes from there. */
static bool resume_on_grid(solver *s, const method *method, const design *from, double reach) {
    design_copy(&s->problem, from, &s->ao.x);
    surface_hold_to_grid(&s->surface, &s->ao.x, reach);
    ao_adopt(&s->ao, &s->ao.x);
    return solver_run(s, method->resume);
}

/* The paper's footnote: rounds the continuous design, and refits u and v. */
static bool round_and_refit(solver *s, const method *method) {
    s->surface.frozen = true;
    const bool ok = resume_on_grid(s, method, &s->continuous, 1);
    s->surface.frozen = false;
    return ok;
}

/* Moving one element by a whole step seldom pays once u and v fit the surface. So the elements
 * nearest to the grid are rounded first, and the others make up for them before their own turn. */
static bool round_gradually(solver *s, const method *method) {
    bool ok = true;
    for (int stage = 1; ok && stage <= GRID_STAGES; stage++) {
        ok = resume_on_grid(s, method, stage == 1 ? &s->continuous : &s->ao.x,
                            (double)stage / GRID_STAGES);
    }
    return ok;
}

static bool move_to_grid(solver *s, const method *method) {
    if (s->surface.levels == 0 || s->surface.frozen) {
        return true;
    }
    const double continuous_mse = keep(s, &s->continuous);
    const bool rounded = round_and_refit(s, method);
    if (!rounded || s->settings->phase_method == STARCOMP_PHASES_ROUND) {
        return rounded;
    }
    const double rounded_mse = keep(s, &s->rounded);
    if (rounded_mse > continuous_mse * (1 + ROUNDING_LOSS) && !round_gradually(s, method)) {
        return false;
    }
    return s->ao.mse < rounded_mse || resume_on_grid(s, method, &s->rounded, 1);
}

static bool design_from_start(solver *s, const scheme *scheme, const protocol *protocol,
                              double beta_r) {
    surface_configure(&s->surface, &scheme->surface, protocol, beta_r);
    ao_start(&s->ao);
    return solver_run(s, scheme->method->solve) && move_to_grid(s, scheme->method);
}

/* An even split and a choice of sides are both special cases, so the better of them is the seed. */
static void design_adaptive(solver *s, const scheme *scheme, const protocol *protocol) {
    if (!design_from_start(s, scheme, &protocols[STARCOMP_PROTOCOL_SPLIT], 0.5)) {
        return;
    }
    double seed_mse = keep(s, &s->seed);
    if (!design_from_start(s, scheme, &protocols[STARCOMP_PROTOCOL_MODE], 0.5)) {
        return;
    }
    seed_mse = s->ao.mse < seed_mse ? keep(s, &s->seed) : seed_mse;
    surface_configure(&s->surface, &scheme->surface, protocol, 0.5);
    ao_adopt(&s->ao, &s->seed);
    if (solver_run(s, scheme->method->resume) && move_to_grid(s, scheme->method) &&
        s->surface.levels > 0 && s->ao.mse > seed_mse) {
        resume_on_grid(s, scheme->method, &s->seed, 1);
    }
}

void stages_run(solver *solver, const scheme *scheme) {
    const protocol *protocol = &protocols[solver->settings->protocol];
    const bool adjustable = scheme->surface.sides == SIDES && !scheme->surface.frozen;
    if (protocol->split == SPLIT_CONTINUOUS && adjustable) {
        design_adaptive(solver, scheme, protocol);
    } else {
        design_from_start(solver, scheme, protocol,
                          protocol->split == SPLIT_FIXED ? solver->settings->beta_r : 0.5);
    }
}
