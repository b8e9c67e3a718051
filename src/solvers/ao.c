#include "solvers/ao.h"

#include "algebra/vector.h"

void ao_create(ao_state *state, arena *memory, problem *problem, covariance *covariance) {
    state->problem = problem;
    state->x = design_create(problem, memory);
    state->seen = projection_create(problem, memory);
    receiver_create(&state->receiver, memory, problem, covariance);
    state->surface = (surface_state){problem->channel, arena_vector(memory, problem->M)};
    for (int side = 0; side < SIDES; side++) {
        state->residual[side] = arena_vector(memory, problem->count[side]);
        state->weight[side] = arena_reals(memory, 2 * (problem->count[side] + KERNEL_PAD));
    }
}

void ao_start(ao_state *state, const surface_rule *rule) {
    const problem *p = state->problem;
    for (int k = 0; k < p->K; k++) {
        state->x.v[k] = sqrt(p->power);
    }
    surface_start(&state->surface, rule, &state->x);
    receiver_reset(&state->receiver);
    state->mse = p->K; /* that of u = 0 */
}

/* Each device inverts its channel, or sends at full power if that is not enough. */
void ao_update_transmitters(ao_state *state) {
    const problem *p = state->problem;
    for (int k = 0; k < p->K; k++) {
        const cplx gain = state->seen.at_devices[k];
        const double square = abs2(gain);
        if (square > 0) {
            state->x.v[k] = gain * (square * p->power >= 1 ? 1 / square : sqrt(p->power / square));
        }
    }
}

static void update_surface(ao_state *state, const surface_rule *rule) {
    const problem *p = state->problem;
    sweep_pass pass = {
        .a = state->seen.at_elements, .rule = rule->update_element, .context = &state->surface};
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
    matrix_sweep(&p->channel->links[DOUBLE].g, p->count[REFLECT], &pass);
}

static double current_mse(const ao_state *state) {
    const problem *p = state->problem;
    double mse = p->noise * vector_dot(p->kernels, p->N, state->x.u, state->x.u);
    for (int side = 0; side < SIDES; side++) {
        for (int i = 0; i < p->count[side]; i++) {
            mse += abs2(state->residual[side][i]) / state->weight[side][2 * i];
        }
    }
    return mse;
}

double ao_follow_receiver(ao_state *state, const surface_rule *rule) {
    ao_update_transmitters(state);
    update_surface(state, rule);
    return state->mse = current_mse(state);
}

double ao_iterate(ao_state *state, const surface_rule *rule) {
    if (!receiver_update(&state->receiver, &state->x, state->mse, &state->seen)) {
        return NAN;
    }
    return ao_follow_receiver(state, rule);
}

starcomp_status ao_run(ao_state *state, const surface_rule *rule, double epsilon,
                       solve_progress *progress) {
    for (double previous = INFINITY;;) {
        const double mse = ao_iterate(state, rule);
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
