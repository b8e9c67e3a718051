/* The life of a workspace. */
#include "api/workspace.h"

#include <stdlib.h>

typedef struct {
    arena main, root;
} arenas;

static arena arena_in(char *allocation) {
    return (arena){
        allocation ? allocation + ARENA_ALIGNMENT - (uintptr_t)allocation % ARENA_ALIGNMENT : NULL,
        0};
}

/* Before there are allocations, this only counts bytes. */
static arenas lay_out(starcomp_workspace *self, const kernel_set *kernels, const backend *backend) {
    const starcomp_settings *s = &self->settings;
    arenas memory = {arena_in(self->allocation), arena_in(self->root_allocation)};
    algebra_create(&self->algebra, &memory.main, kernels, backend, s->M,
                   (int)fmax(s->K, fmax(s->M, s->N)));
    channel_create(&self->channel, &self->algebra, &memory.main, s);
    draw_create(&self->drawer, &self->algebra, &memory.main, &memory.root, s);
    self->estimates = &self->channel;
    if (s->csi_error > 0) {
        estimation_create(&self->estimation, &memory.main, &self->channel, s);
        self->estimates = &self->estimation.estimates;
    }
    slots_create(&self->slots, &memory.main, s, &self->channel, self->estimates);
    return memory;
}

size_t workspace_bytes(const starcomp_settings *settings, int group_size) {
    const arenas sizes =
        lay_out(&(starcomp_workspace){.settings = *settings}, NULL, &(backend){.size = group_size});
    return sizes.main.used + sizes.root.used;
}

static bool everywhere(const backend *backend, bool ok) {
    double failures = !ok;
    backend->sum(backend, &failures, 1);
    return ok && failures == 0;
}

/* Takes over `root`, an earlier workspace's or NULL. */
static starcomp_workspace *build(const starcomp_settings *settings, const kernel_set *kernels,
                                 const backend *backend, char *root) {
    starcomp_workspace plan = {.settings = *settings};
    const arenas sizes = lay_out(&plan, kernels, backend);
    /* calloc leaves large blocks untouched, so what a solve never needs costs no memory. */
    plan.allocation = calloc(1, sizes.main.used + ARENA_ALIGNMENT);
    plan.root_allocation = root ? root : calloc(1, sizes.root.used + ARENA_ALIGNMENT);
    starcomp_workspace *self = malloc(sizeof *self);
    if (everywhere(backend, self && plan.allocation && plan.root_allocation)) {
        *self = plan;
        lay_out(self, kernels, backend);
        if (root || scatter_prepare_root(&self->drawer.scatterer)) {
            return self;
        }
    }
    free(plan.allocation);
    free(plan.root_allocation);
    free(self);
    return NULL;
}

starcomp_error workspace_renew(starcomp_workspace **workspace, const starcomp_settings *settings,
                               const char *kernels, const backend *backend) {
    if (starcomp_validate(settings, NULL, 0) != STARCOMP_OK) {
        return STARCOMP_INVALID;
    }
    if (kernels_select(kernels) == NULL) {
        return STARCOMP_UNSUPPORTED;
    }
    char *root = NULL;
    if (*workspace && scatter_same_root(&(*workspace)->settings, settings)) {
        root = (*workspace)->root_allocation;
        (*workspace)->root_allocation = NULL;
    }
    starcomp_destroy(*workspace);
    *workspace = build(settings, kernels_select(kernels), backend, root);
    return *workspace ? STARCOMP_OK : STARCOMP_NO_MEMORY;
}

starcomp_error starcomp_create(const starcomp_settings *settings, const char *kernels,
                               starcomp_workspace **workspace) {
    if (workspace == NULL) {
        return STARCOMP_INVALID;
    }
    *workspace = NULL;
    return workspace_renew(workspace, settings, kernels, &backend_local);
}

void starcomp_destroy(starcomp_workspace *workspace) {
    if (workspace) {
        free(workspace->allocation);
        free(workspace->root_allocation);
        free(workspace);
    }
}
