/* Calls every function of release 0.1.0 through its header. Each struct is followed by bytes that
 * make no sense as input, and that must come back unchanged. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pdmk.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define CALL(call) EXPECT((call) == PDMK_OK)
#define NEW(type) ((type*)new_structs(sizeof(type), 1))
#define FREE(pointer) free_structs(pointer, sizeof *(pointer))

enum { kFenceBytes = 1024, kFence = 0xff };

static const double madelung = 1.747564594633182;
static const double cell[] = {0, 1, 1, 1, 0, 1, 1, 1, 0};
static const double sources[] = {0, 0, 0, 1, 0, 0};
static const double charges[] = {1, -1};

static void expect(int holds, const char* condition, int line) {
  if (holds) return;
  fprintf(stderr, "Line %d: %s is false. %s\n", line, condition, pdmk_last_error());
  exit(1);
}

static int near(double found, double expected) { return fabs(found - expected) < 1e-8; }

static void* new_structs(int64_t size, int64_t count) {
  char* bytes = calloc(size * count + kFenceBytes, 1);
  EXPECT(bytes != NULL);
  memcpy(bytes, &size, sizeof size);
  memset(bytes + size * count, kFence, kFenceBytes);
  return bytes;
}

static void free_structs(void* structs, size_t size) {
  for (int i = 0; i < kFenceBytes; ++i) EXPECT(((unsigned char*)structs)[size + i] == kFence);
  free(structs);
}

static pdmk_solver* rock_salt(void) {
  pdmk_options* options = NEW(pdmk_options);
  options->dimension = 3;
  options->threads = 1;
  options->tolerance = 1e-10;
  options->cutoff = 0.5;
  options->leaf_size = 50;
  options->memory_limit = 1 << 30;
  options->kernel_factor = 16 * atan(1);
  options->background = 1;
  options->expected_output = PDMK_OUTPUT_VIRIAL;
  pdmk_solver* solver = NULL;
  CALL(pdmk_create(options, &solver));
  FREE(options);

  const double midway[] = {0.5, 0, 0};
  CALL(pdmk_set_cell(solver, cell));
  CALL(pdmk_set_points(solver, 2, sources, 1, midway));
  return solver;
}

static double energy(pdmk_solver* solver) {
  pdmk_results* results = NEW(pdmk_results);
  CALL(pdmk_evaluate(solver, 2, charges, results));
  const double found = results->energy;
  FREE(results);
  return found;
}

static void real_outputs(pdmk_solver* solver) {
  double potentials[2] = {9}, gradients[6] = {9}, forces[6] = {9}, virial[9] = {9};
  double target_potential = 9, target_gradient[3] = {9};
  pdmk_results* results = NEW(pdmk_results);
  results->potentials = potentials;
  results->gradients = gradients;
  results->forces = forces;
  results->target_potentials = &target_potential;
  results->target_gradients = target_gradient;
  results->virial = virial;
  results->coincident_pairs = 9;
  CALL(pdmk_evaluate(solver, 2, charges, results));

  EXPECT(near(potentials[0], -madelung) && near(potentials[1], madelung));
  EXPECT(near(gradients[0], 0) && near(forces[0], 0));
  EXPECT(near(target_potential, 0) && target_gradient[0] < -1 && near(target_gradient[1], 0));
  EXPECT(near(results->energy, -madelung) && near(virial[4], -madelung / 3));
  EXPECT(results->net_charge[0] == 0 && results->coincident_pairs == 0);
  FREE(results);
}

static void complex_outputs(pdmk_solver* solver) {
  /* A reciprocal lattice vector gives the periodic problem. */
  const double pi = 4 * atan(1);
  const double bloch[] = {pi, pi, pi};
  const double imaginary_charges[] = {0, 1, 0, -1};
  double potentials[4];
  pdmk_results* results = NEW(pdmk_results);
  results->potentials = potentials;
  CALL(pdmk_set_bloch(solver, bloch));
  CALL(pdmk_evaluate_complex(solver, 2, imaginary_charges, results));
  EXPECT(near(potentials[0], 0) && near(potentials[1], -madelung) && isnan(results->energy));
  CALL(pdmk_set_bloch(solver, NULL));
  FREE(results);
}

static void scaled_pairs(pdmk_solver* solver) {
  const int32_t pair[] = {0, 1};
  const double scale = 0.25;
  CALL(pdmk_set_scaled_pairs(solver, 1, pair, &scale));
  EXPECT(near(energy(solver), 0.75 - madelung));
  CALL(pdmk_set_scaled_pairs(solver, 0, NULL, NULL));
}

static void plan_and_boxes(pdmk_solver* solver) {
  pdmk_plan* plan = NEW(pdmk_plan);
  CALL(pdmk_get_plan(solver, plan));
  EXPECT(plan->cutoff == 0.5 && plan->leaf_size == 50 && plan->levels == 1 && plan->threads == 1);
  EXPECT(plan->boxes > 1 && plan->memory > 0 && plan->seconds[PDMK_STAGE_DIRECT] >= 0);

  pdmk_box* boxes = new_structs(sizeof *boxes, plan->boxes);
  CALL(pdmk_get_boxes(solver, plan->boxes, boxes));
  int64_t points = 0;
  for (int64_t i = 0; i < plan->boxes; ++i) {
    EXPECT(near(boxes[i].side, 0.5) && boxes[i].level == 0 && boxes[i].is_leaf);
    points += boxes[i].points;
  }
  EXPECT(points == 3);
  free_structs(boxes, sizeof *boxes * plan->boxes);
  FREE(plan);
}

static int32_t stop_at_stage(void* context, int32_t stage, double fraction) {
  EXPECT(stage >= 0 && stage < PDMK_STAGE_COUNT && fraction >= 0 && fraction <= 1);
  return (pdmk_stage)stage == *(pdmk_stage*)context;
}

static void cancellation_and_refusal(pdmk_solver* solver) {
  pdmk_stage stage = PDMK_STAGE_DIRECT;
  pdmk_callbacks* callbacks = NEW(pdmk_callbacks);
  callbacks->context = &stage;
  callbacks->progress = stop_at_stage;
  CALL(pdmk_set_callbacks(solver, callbacks));
  FREE(callbacks);

  pdmk_results* results = NEW(pdmk_results);
  EXPECT(pdmk_evaluate(solver, 2, charges, results) == PDMK_CANCELLED);
  CALL(pdmk_set_callbacks(solver, NULL));
  EXPECT(pdmk_evaluate(solver, 1, charges, results) == PDMK_INVALID_ARGUMENT);
  EXPECT(strlen(pdmk_last_error()) > 0);
  FREE(results);
}

/* Caesium chloride, in a cube of side 1. */
static void own_frame(pdmk_solver* solver) {
  pdmk_frame* frame = NEW(pdmk_frame);
  for (int i = 0; i < 9; i += 4) frame->axes[i] = frame->vectors[i] = 1;
  frame->length_unit = 1;
  CALL(pdmk_set_frame(solver, frame));
  FREE(frame);

  const double corner_and_centre[] = {0, 0, 0, 0.5, 0.5, 0.5};
  CALL(pdmk_set_points(solver, 2, corner_and_centre, 0, NULL));
  EXPECT(near(energy(solver), -1.762674773070988 / sqrt(0.75)));
}

int main(void) {
  EXPECT(pdmk_abi_version() == PDMK_ABI_VERSION && strchr(pdmk_version(), '.') != NULL);
  pdmk_solver* solver = rock_salt();
  real_outputs(solver);
  complex_outputs(solver);
  scaled_pairs(solver);
  plan_and_boxes(solver);
  cancellation_and_refusal(solver);
  const double constant = -energy(solver);
  own_frame(solver);
  CALL(pdmk_destroy(solver));
  printf("Madelung constant: %.8f\nCPU level: %s\n", constant, pdmk_cpu_level());
  return 0;
}
