#include "solvers/ao.h"

#include "algebra/vector.h"
#include "solvers/elements.h"

void ao_create(ao_state *state, arena *memory, surface *surface, covariance *covariance) {
    problem *problem = surface->problem;
    state->problem = problem;
    state->surface = surface;
    state->x = design_create(problem, memory);
    state->seen = projection_create(problem, memory);
    receiver_create(&state->receiver, memory, problem, covariance);
    for (int side = 0; side < SIDES; side++) {
        state->residual[side] = arena_vector(memory, problem->count[side]);
        state->weight[side] = arena_reals(memory, 2 * (problem->count[side] + KERNEL_PAD));
    }
}

void ao_start(ao_state *state) {
    const problem *p = state->problem;
    for (int k = 0; k < p->K; k++) {
        state->x.v[k] = sqrt(p->power);
    }
    surface_start(state->surface, &state->x);
    receiver_reset(&state->receiver);
    state->mse = p->K; /* that of u = 0 */
}

void ao_adopt(ao_state *state, const design *x) {
    design_copy(state->problem, x, &state->x);
    surface_snap(state->surface, &state->x);
    receiver_reset(&state->receiver);
}

/* Each device inverts its channel, or sends at full power if that is not enough. One whose gain is
 * uncertain holds back. */
void ao_update_transmitters(ao_state *state) {
    problem *p = state->problem;
    uncertainty_assess(&p->uncertainty, state->x.theta, state->x.u, state->seen.at_elements);
    for (int k = 0; k < p->K; k++) {
        const cplx gain = state->seen.at_devices[k];
        const double square = abs2(gain);
        if (square > 0) {
            const double inverse = 1 / (square + p->uncertainty.variances[k]);
            state->x.v[k] =
                gain * (square * inverse * inverse <= p->power ? inverse : sqrt(p->power / square));
        }
    }
    uncertainty_take_weights(&p->uncertainty, state->x.v);
}

static void update_surface(ao_state *state) {
    problem *p = state->problem;
    sweep_pass pass = {.a = state->seen.at_elements,
                       .rule = element_rule_for(state->surface),
                       .context = state->surface};
    for (int side = 0; side < SIDES; side++) {
        const cplx *v = state->x.v + p->first[side];
        const cplx *gain = state->seen.at_devices + p->first[side];
        vector_zero(p->count[side] + KERNEL_PAD, state->residual[side]);
        for (int i = 0; i < p->count[side]; i++) {
            state->weight[side][2 * i] = state->weight[side][2 * i + 1] = abs2(v[i]);
            state->residual[side][i] = abs2(v[i]) * gain[i] - v[i];
        }
        pass.residual[side] = state->residual[side];
        pass.weight[side] = state->weight[side];
        pass.theta[side] = state->x.theta[side];
    }
    if (state->surface->split != SPLIT_FIXED) {
        uncertainty_price(&p->uncertainty, state->x.u, state->seen.at_elements);
    }
    if (!state->surface->frozen) {
        matrix_sweep(&p->channel->links[DOUBLE].g, p->count[REFLECT], &pass);
    }
}

static double current_mse(const ao_state *state) {
    problem *p = state->problem;
    double mse = problem_noise_cost(p, &state->x, &state->seen);
    for (int side = 0; side < SIDES; side++) {
        for (int i = 0; i < p->count[side]; i++) {
            mse += abs2(state->residual[side][i]) / state->weight[side][2 * i];
        }
    }
    return mse;
}

double ao_follow_receiver(ao_state *state) {
    ao_update_transmitters(state);
    update_surface(state);
    return state->mse = current_mse(state);
}

double ao_iterate(ao_state *state) {
    if (!receiver_update(&state->receiver, &state->x, state->mse, &state->seen)) {
        return NAN;
    }
    return ao_follow_receiver(state);
}

starcomp_status ao_run(ao_state *state, double epsilon, solve_progress *progress) {
    for (double previous = INFINITY;;) {
        const double mse = ao_iterate(state);
        const bool may_go_on = progress_record(progress, mse);
        if (epsilon > 0 && previous - mse < epsilon) {
            return may_go_on || progress->end == STARCOMP_MAX_ITERATIONS ? STARCOMP_CONVERGED
                                                                         : progress->end;
        }
        if (!may_go_on) {
            return progress->end;
        }
        previous = mse;
    }
}
