#include "solvers/stages.h"

#include <string.h>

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

static bool move_to_grid(solver *s, const method *method, bool search) {
    if (s->surface.levels == 0 || s->surface.frozen) {
        return true;
    }
    const double continuous_mse = keep(s, &s->continuous);
    const bool rounded = round_and_refit(s, method);
    if (!rounded || !search) {
        return rounded;
    }
    const double rounded_mse = keep(s, &s->rounded);
    if (rounded_mse > continuous_mse * (1 + ROUNDING_LOSS) && !round_gradually(s, method)) {
        return false;
    }
    return s->ao.mse < rounded_mse || resume_on_grid(s, method, &s->rounded, 1);
}

static bool design_from_start(solver *s, const scheme *scheme, const protocol *protocol,
                              double beta_r, bool search) {
    surface_configure(&s->surface, &scheme->surface, protocol, beta_r);
    ao_start(&s->ao);
    return solver_run(s, scheme->method->solve) && move_to_grid(s, scheme->method, search);
}

/* An even split and a choice of sides are both special cases, so the better of them is the seed. */
static bool design_adaptive(solver *s, const scheme *scheme, const protocol *protocol,
                            bool search) {
    if (!design_from_start(s, scheme, &protocols[STARCOMP_PROTOCOL_SPLIT], 0.5, search)) {
        return false;
    }
    double seed_mse = keep(s, &s->seed);
    if (!design_from_start(s, scheme, &protocols[STARCOMP_PROTOCOL_MODE], 0.5, search)) {
        return false;
    }
    seed_mse = s->ao.mse < seed_mse ? keep(s, &s->seed) : seed_mse;
    surface_configure(&s->surface, &scheme->surface, protocol, 0.5);
    ao_adopt(&s->ao, &s->seed);
    return solver_run(s, scheme->method->resume) && move_to_grid(s, scheme->method, search) &&
           (s->surface.levels == 0 || s->ao.mse <= seed_mse ||
            resume_on_grid(s, scheme->method, &s->seed, 1));
}

/* Each start is an attempt. So is rounding, where a search on the grid grows from other seeds. */
void stages_run(solver *s, const scheme *scheme) {
    const protocol *protocol = &protocols[s->settings->protocol];
    const double beta_r = protocol->split == SPLIT_FIXED ? s->settings->beta_r : 0.5;
    const bool adaptive = protocol->split == SPLIT_CONTINUOUS && scheme->surface.sides == SIDES &&
                          !scheme->surface.frozen;
    const bool search = s->settings->phase_method == STARCOMP_PHASES_SEARCH;
    const int ways = adaptive && search && s->surface.levels > 0 ? 2 : 1;
    const int attempts =
        ways * (scheme->method->restarts && !scheme->surface.frozen ? s->settings->starts : 1);

    double best_mse = INFINITY;
    int best_iterations = 0;
    for (int attempt = 0; attempt < attempts; attempt++) {
        s->surface.start = attempt / ways;
        const bool ok = adaptive
                            ? design_adaptive(s, scheme, protocol, search && attempt % ways == 0)
                            : design_from_start(s, scheme, protocol, beta_r, search);
        if (!ok || attempts == 1) {
            return;
        }
        if (s->ao.mse < best_mse) {
            best_mse = keep(s, &s->best);
            best_iterations = s->progress.iterations;
            memcpy(s->best_trace, s->progress.trace, best_iterations * sizeof(double));
        }
    }
    ao_adopt(&s->ao, &s->best);
    s->progress.iterations = best_iterations;
    memcpy(s->progress.trace, s->best_trace, best_iterations * sizeof(double));
}
