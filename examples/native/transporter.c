/* The transporter of ../network.comp, in C. That file says how to build and run it. */

#include "transporter.h"

#include <stdlib.h>

typedef struct Transit {
    compsim_time due;
    Message message;
    struct Transit *next;
} Transit;

struct NativeTransporter {
    const NativeTransporter_parameters *parameters;
    /* By the time they are due, and then by arrival. */
    Transit *queue;
    int64_t length;
};

NativeTransporter *NativeTransporter_start(compsim *sim, const NativeTransporter_parameters *parameters) {
    NativeTransporter *self = calloc(1, sizeof *self);
    if (self == NULL) {
        compsim_fail(sim, "out of memory");
        return NULL;
    }
    self->parameters = parameters;
    return self;
}

compsim_time NativeTransporter_advance(compsim *sim, const NativeTransporter *self) {
    return self->queue == NULL ? COMPSIM_NEVER : self->queue->due - sim->now;
}

void NativeTransporter_output(compsim *sim, const NativeTransporter *self) {
    const Message *message = &self->queue->message;
    NativeTransporter_emit_toNodes(sim, message->receiver, message);
}

static void drop_first(NativeTransporter *self) {
    Transit *first = self->queue;
    self->queue = first->next;
    self->length -= 1;
    free(first);
}

void NativeTransporter_internal(compsim *sim, NativeTransporter *self) {
    drop_first(self);
    NativeTransporter_add_carried(sim, 1);
    NativeTransporter_set_underway(sim, (double)self->length);
}

void NativeTransporter_external(compsim *sim, NativeTransporter *self, compsim_time elapsed,
                                const NativeTransporter_inputs *inputs) {
    (void)elapsed;
    for (int64_t i = 0; i < inputs->fromNodes.count; i++) {
        const Message *message = &inputs->fromNodes.items[i];
        double seconds = 8.0 * (double)message->bytes / self->parameters->bandwidth;
        compsim_time due = sim->now + self->parameters->latency + compsim_ticks(sim, seconds);
        Transit *transit = malloc(sizeof *transit);
        if (transit == NULL) {
            compsim_fail(sim, "out of memory");
            return;
        }
        Transit **place = &self->queue;
        while (*place != NULL && (*place)->due <= due) {
            place = &(*place)->next;
        }
        *transit = (Transit){.due = due, .message = *message, .next = *place};
        *place = transit;
        self->length += 1;
    }
    NativeTransporter_set_underway(sim, (double)self->length);
}

void NativeTransporter_finish(NativeTransporter *self) {
    while (self != NULL && self->queue != NULL) {
        drop_first(self);
    }
    free(self);
}
