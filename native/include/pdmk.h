/* PeriodicDmk: periodic Coulomb sums in any 2D or 3D cell.
 *
 * Call order: pdmk_create, pdmk_set_cell, pdmk_set_points, pdmk_evaluate, pdmk_destroy. Every
 * setter may be called again; a new cell needs the points to be set again.
 *
 * Arrays of vectors are interleaved (x0 y0 z0 x1 ...), and complex numbers are (re, im) pairs.
 * No array is kept after the call that was given it. Every struct starts with its own size, which
 * the caller sets to sizeof(the struct); a zeroed field asks for the default. Structs grow only at
 * their ends: the library takes the size that any release had, and touches no byte past it.
 *
 * A call that fails leaves the solver usable. After a failed pdmk_set_points it may have no
 * points. One solver serves one call at a time; separate solvers are independent. A forked child
 * may use and destroy the solvers that were idle at the fork. Every call leaves the floating-point
 * environment as it found it, and callbacks run in the default one.
 */
#ifndef PDMK_H
#define PDMK_H

#include <stdint.h>

#if defined(PDMK_BUILDING) && defined(_WIN32)
#define PDMK_API __declspec(dllexport)
#elif defined(PDMK_BUILDING)
#define PDMK_API __attribute__((visibility("default")))
#else
#define PDMK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The ABI that this header describes; compare it with pdmk_abi_version(). */
#define PDMK_ABI_VERSION 1

/** The outcome of a call. pdmk_last_error() explains any but PDMK_OK. */
typedef enum pdmk_status {
  PDMK_OK = 0,
  /** An argument is null, not finite, out of range, or at odds with another. */
  PDMK_INVALID_ARGUMENT = 1,
  /** The call came out of order, or while another call was using the solver. */
  PDMK_INVALID_STATE = 2,
  /** No plan fits the memory limit. The message gives the estimate and the limit. */
  PDMK_MEMORY_LIMIT = 3,
  /** The system refused an allocation. */
  PDMK_OUT_OF_MEMORY = 4,
  /** The progress callback asked to stop. */
  PDMK_CANCELLED = 5,
  /** A callback reported a failure. */
  PDMK_CALLBACK_FAILED = 6,
  /** A fault in the library. */
  PDMK_INTERNAL_ERROR = 7
} pdmk_status;

/** The most demanding output of an evaluation. Each includes those before it. */
typedef enum pdmk_output {
  PDMK_OUTPUT_POTENTIAL = 0,
  PDMK_OUTPUT_GRADIENT = 1,
  PDMK_OUTPUT_VIRIAL = 2
} pdmk_output;

/** The stages of the work. The first three are set-up, the rest evaluation. */
typedef enum pdmk_stage {
  PDMK_STAGE_PLAN = 0,
  PDMK_STAGE_SORT = 1,
  PDMK_STAGE_TREE = 2,
  PDMK_STAGE_LOAD = 3,
  PDMK_STAGE_SPREAD = 4,
  PDMK_STAGE_FOURIER = 5,
  PDMK_STAGE_INTERPOLATE = 6,
  PDMK_STAGE_UPWARD = 7,
  PDMK_STAGE_PLANE_WAVES = 8,
  PDMK_STAGE_DOWNWARD = 9,
  PDMK_STAGE_DIRECT = 10,
  PDMK_STAGE_STORE = 11,
  PDMK_STAGE_COUNT = 12
} pdmk_stage;

/** A solver: a cell, its points, their tree, and the buffers of an evaluation. */
typedef struct pdmk_solver pdmk_solver;

/** Settings that last for the life of a solver. */
typedef struct pdmk_options {
  int64_t struct_size;
  /** 2 or 3. Required. */
  int32_t dimension;
  /** At most 1024. Default: the processors that the process may use. */
  int32_t threads;
  /** The relative rms error allowed, from 1e-14 to 0.1. Default: 1e-6. */
  double tolerance;
  /** The side r_c of a root cube, in the caller's length unit. Default: planned. */
  double cutoff;
  /** The most points n_s that a leaf holds. Default: planned. */
  int64_t leaf_size;
  /** The most bytes that the solver may take. Default: 7/8 of what the machine or container has. */
  int64_t memory_limit;
  /** Multiplies the Green's function 1 / (4 pi r) or -ln(r) / (2 pi). Default: 1. */
  double kernel_factor;
  /** Non-zero accepts a net charge, in a uniform neutralising background. */
  int32_t background;
  /** The pdmk_output that the plan is made fastest for. Any output may still be asked for. */
  int32_t expected_output;
  /** Non-zero computes nothing at the sources, so that the cost follows the targets. The energy is
   * then NaN, and the sources' outputs and the virial are refused. */
  int32_t targets_only;
  /** The sets of charges that the plan is made fastest for. Default: 1. */
  int32_t expected_sets;
  /** The inverse screening length kappa. If it is positive, the Green's function is Yukawa's,
   * exp(-kappa r) / (4 pi r) or K0(kappa r) / (2 pi), and a net charge needs no background. */
  double screening;
  /** Non-zero makes the plan fastest for sources with dipoles. */
  int32_t expected_dipoles;
  /** Non-zero makes it fastest for Hessians, which the forces on dipoles need too. */
  int32_t expected_hessians;
  /** Non-zero skips the potentials, which are then refused, and the energy, which is NaN. */
  int32_t forces_only;
  /** Non-zero lets an evaluation work to a looser tolerance where the potentials turn out to be
   * large enough for the promise to hold. The results then cease to be one fixed linear function of
   * the charges, which Krylov solvers and the conservation of energy need. */
  int32_t adapt_to_charges;
} pdmk_options;

/** A cell that the caller has already reduced, oriented and scaled. With d the dimension, entry
 * d * i + k of a matrix is component k of vector i. */
typedef struct pdmk_frame {
  int64_t struct_size;
  /** d orthonormal vectors in the caller's coordinates: the axes of the frame. */
  double axes[9];
  /** The reduced lattice vectors, longest first, along those axes and divided by length_unit.
   * Vector i has a positive component i, and zeros after it. */
  double vectors[9];
  /** A power of two near the d-th root of the cell's volume. */
  double length_unit;
} pdmk_frame;

/** Reports a pdmk_stage and the fraction of it that is done. Return non-zero to cancel. */
typedef int32_t (*pdmk_progress_callback)(void* context, int32_t stage, double fraction);

/** Lists the halo's shifts: every non-zero integer vector n for which each component k of
 * sum_i n_i vector_i is at most (component k of vector k) + reach in magnitude, all in the terms of
 * pdmk_frame. Writes at most capacity shifts of d integers each, and returns how many there are,
 * or a negative number on failure. */
typedef int64_t (*pdmk_shifts_callback)(void* context, double reach, int32_t* shifts,
                                        int64_t capacity);

/** Prepares non-uniform FFTs between count points and modes[0] x .. x modes[d - 1] modes. angles
 * holds d arrays of count values in [-pi, pi], one after the other, and stays valid until the next
 * such call or pdmk_destroy. Returns zero on success. */
typedef int32_t (*pdmk_nufft_prepare_callback)(void* context, const int64_t* modes, int64_t count,
                                               const double* angles, double tolerance);

/** Type 1 sets coefficients(m) = sum_j values_j exp(-i m.angle_j), and type 2 sets values_j =
 * sum_m coefficients(m) exp(+i m.angle_j). Both arrays are complex. Each m_k runs upward from
 * -floor(modes[k] / 2), and m_0 varies fastest. Returns zero on success. */
typedef int32_t (*pdmk_nufft_execute_callback)(void* context, int32_t type, double* values,
                                               double* coefficients);

/** Optional hooks. Each is called only on the thread that called the library. */
typedef struct pdmk_callbacks {
  int64_t struct_size;
  /** Passed to every hook. */
  void* context;
  /** Called as each stage starts, and about every 20 ms within it. */
  pdmk_progress_callback progress;
  /** Replaces the library's own enumeration of shifts. */
  pdmk_shifts_callback shifts;
  /** With nufft_execute, replaces the built-in far field by the caller's transforms. */
  pdmk_nufft_prepare_callback nufft_prepare;
  pdmk_nufft_execute_callback nufft_execute;
} pdmk_callbacks;

/** Sends to each rank r the send_bytes[r] bytes at send + send_offsets[r], and receives its own
 * likewise. Both sides know the counts; those of the calling rank itself are zero. Returns zero on
 * success. */
typedef int32_t (*pdmk_exchange_callback)(void* context, const void* send,
                                          const int64_t* send_offsets, const int64_t* send_bytes,
                                          void* receive, const int64_t* receive_offsets,
                                          const int64_t* receive_bytes);

/** Gives every rank the same few bytes of each, in the order of the ranks. Returns zero on success.
 */
typedef int32_t (*pdmk_gather_callback)(void* context, const void* send, int64_t bytes,
                                        void* receive);

/** How the ranks of one problem reach each other; pdmk_mpi.h makes one of an MPI communicator. All
 * ranks make each call together, on the thread that called the library. */
typedef struct pdmk_transport {
  int64_t struct_size;
  /** Passed to both callbacks. */
  void* context;
  int32_t rank;
  int32_t size;
  pdmk_exchange_callback exchange;
  pdmk_gather_callback gather;
} pdmk_transport;

/** Where an evaluation writes. Any pointer may be null. No array may overlap another or the
 * charges. The arrays are written only when the call succeeds. */
typedef struct pdmk_results {
  int64_t struct_size;
  /** One value per source. */
  double* potentials;
  /** d values per source: the gradient of the potential. */
  double* gradients;
  /** d values per source: minus the charge times the gradient. Real charges only. */
  double* forces;
  /** One value per target. */
  double* target_potentials;
  /** d values per target. */
  double* target_gradients;
  /** d x d values: minus the derivative of the energy by strain. Real charges only. */
  double* virial;
  /** Out: half the sum of charge times potential, of the first set; NaN for complex charges. */
  double energy;
  /** Out: the sum of the first set's charges, real and imaginary part. */
  double net_charge[2];
  /** Out: the pairs of two sources, or of a source and a target, that were at one place and so
   * were left out of each other's sums. Excluded pairs do not count. */
  int64_t coincident_pairs;
  /** In: how many sets of charges are given, one after another, and evaluated in one pass. Every
   * array of the results then holds as many sets in turn. At most 65536. Default: 1. */
  int64_t sets;
  /** One value per set: its energy. */
  double* energies;
  /** Two values per set: its net charge. */
  double* net_charges;
  /** In: d values per source and set, complex if the charges are: its dipole m, whose potential is
   * -m . grad G. The charges may then be null. The energy, forces and virial include the dipoles.
   */
  const double* dipoles;
  /** d x d values per source: the second derivatives of the potential. */
  double* hessians;
  /** d x d values per target. */
  double* target_hessians;
  /** 3 values per source, or in 2D one: minus the dipole crossed with the gradient. Real dipoles
   * only. */
  double* torques;
} pdmk_results;

/** What the solver chose. The accuracy parameters and the grid are those of the last evaluation,
 * or before one those of the expected output. Lengths are in the caller's unit. */
typedef struct pdmk_plan {
  int64_t struct_size;
  /** The side r_c of a root cube. */
  double cutoff;
  /** The leaf capacity n_s. */
  int64_t leaf_size;
  /** The levels of the tree: 1 when no root cube is split. */
  int32_t levels;
  /** The threads that large loops use. */
  int32_t threads;
  /** The Fourier grid; 1 beyond the dimension, and 0 if screening leaves nothing for one. */
  int64_t grid[3];
  /** The image sources in the halo. */
  int64_t images;
  /** The boxes that hold a point or an image, on all levels. */
  int64_t boxes;
  /** The estimated peak memory, in bytes; on ranks, that of the largest. The levels, threads,
   * images, boxes and root cubes are the calling rank's own. */
  int64_t memory;
  /** The bandwidth c of the prolate function. */
  double bandwidth;
  /** The grid points that the spreading window covers along an axis. */
  int32_t window_width;
  /** The order p of a split box's proxy. */
  int32_t proxy_order;
  /** The root cubes along each axis, halo included; 1 beyond the dimension. */
  int64_t root_cubes[3];
  /** The lowest corner of the root grid, in the caller's coordinates. */
  double root_origin[3];
  /** The unit vectors along the root grid's axes, laid out as in pdmk_frame. */
  double root_axes[9];
  /** Seconds by pdmk_stage, of the last pdmk_set_points and the last evaluation. */
  double seconds[16];
} pdmk_plan;

/** A box of the tree, with edges along the plan's root_axes. */
typedef struct pdmk_box {
  int64_t struct_size;
  /** In the caller's coordinates. */
  double center[3];
  double side;
  /** The sources and targets in the box. */
  int64_t points;
  /** The image sources in the box. */
  int64_t images;
  /** 0 for a root cube. */
  int32_t level;
  /** Non-zero when the box is not split. */
  int32_t is_leaf;
} pdmk_box;

/** The memory that a solver has really taken, which is what its limit bounds. */
typedef struct pdmk_usage {
  int64_t struct_size;
  /** Held now. */
  int64_t bytes;
  /** The most that was ever held. */
  int64_t peak_bytes;
  /** How often a buffer has had to grow. In a steady loop this stays the same. */
  int64_t allocations;
} pdmk_usage;

/** The PDMK_ABI_VERSION that the library was built with. */
PDMK_API int32_t pdmk_abi_version(void);

/** The library's version, such as "1.2.3". The string is static. */
PDMK_API const char* pdmk_version(void);

/** The CPU level that the library was compiled for, such as "x86-64-v3". The string is static. */
PDMK_API const char* pdmk_cpu_level(void);

/** Why this thread's last failed call failed. Valid until its next failure. */
PDMK_API const char* pdmk_last_error(void);

/** Makes a solver. */
PDMK_API pdmk_status pdmk_create(const pdmk_options* options, pdmk_solver** solver);

/** Makes one rank's part of a solver that spans several. All ranks make this call together, and
 * then each setter but pdmk_set_callbacks, and each evaluation. A failure on one is the same
 * failure on all. Each passes its own points, perhaps none, and gets their results; the energy, the
 * virial and the counts are those of all. The options, the cell and the Bloch vector must agree,
 * but for the threads and the memory limit, whose defaults are this rank's share of its machine.
 * The NUFFT callbacks are refused. The transport must serve until the last evaluation. */
PDMK_API pdmk_status pdmk_create_on_ranks(const pdmk_options* options,
                                          const pdmk_transport* transport, pdmk_solver** solver);

/** Takes the place of any call that the ranks make together, on a rank that has failed before it
 * could make it. All of them get this status and message, with the rank's number. With PDMK_OK on
 * every rank it succeeds, so it also serves to agree on the outcome of the caller's own work. */
PDMK_API pdmk_status pdmk_share_status(const pdmk_transport* transport, pdmk_status status,
                                       const char* message);

/** Frees a solver. Null is allowed. Refused while another call is using the solver. */
PDMK_API pdmk_status pdmk_destroy(pdmk_solver* solver);

/** Sets the hooks; null removes them. The points must be set again if the far field changes. */
PDMK_API pdmk_status pdmk_set_callbacks(pdmk_solver* solver, const pdmk_callbacks* callbacks);

/** Sets the cell from d lattice vectors, one after the other, in any basis and orientation. */
PDMK_API pdmk_status pdmk_set_cell(pdmk_solver* solver, const double* vectors);

/** Sets a cell that repeats along fewer than d vectors, and is open across them: a slab, a wire, a
 * strip or, with none, free space. A net charge is allowed; a background and the NUFFT callbacks
 * are refused. The shifts callback is not called, and a Bloch vector's open part is ignored. */
PDMK_API pdmk_status pdmk_set_open_cell(pdmk_solver* solver, int32_t periodic_count,
                                        const double* vectors);

/** Sets the cell as pdmk_set_cell does, for a caller who has done its preprocessing. */
PDMK_API pdmk_status pdmk_set_frame(pdmk_solver* solver, const pdmk_frame* frame);

/** Sets the sources and the separate targets, if any, and builds their tree. Points may lie outside
 * the cell. The plan is kept while the cell and the points stay much as they were. */
PDMK_API pdmk_status pdmk_set_points(pdmk_solver* solver, int64_t source_count,
                                     const double* sources, int64_t target_count,
                                     const double* targets);

/** Sets the Cartesian Bloch vector, of d values; null removes it. The tree is kept. */
PDMK_API pdmk_status pdmk_set_bloch(pdmk_solver* solver, const double* bloch);

/** Scales the nearest-image interaction of count pairs of sources; pairs holds two indices for
 * each. Null scales excludes them all. The list outlives pdmk_set_points, and a count of zero
 * clears it. Indices are checked against the sources here, if there are any, and at evaluation. */
PDMK_API pdmk_status pdmk_set_scaled_pairs(pdmk_solver* solver, int64_t count, const int32_t* pairs,
                                           const double* scales);

/** The same with 64-bit indices. On ranks, the indices of either call count through the sources of
 * all ranks in turn, and each pair is given by one rank, no matter which. */
PDMK_API pdmk_status pdmk_set_scaled_pairs64(pdmk_solver* solver, int64_t count,
                                             const int64_t* pairs, const double* scales);

/** Evaluates for count real charges in each set, one per source. Refused while a Bloch vector is
 * set. */
PDMK_API pdmk_status pdmk_evaluate(pdmk_solver* solver, int64_t count, const double* charges,
                                   pdmk_results* results);

/** Evaluates for count complex charges in each set. The potentials and gradients are complex. */
PDMK_API pdmk_status pdmk_evaluate_complex(pdmk_solver* solver, int64_t count,
                                           const double* charges, pdmk_results* results);

/** Describes the plan. Needs points. */
PDMK_API pdmk_status pdmk_get_plan(pdmk_solver* solver, pdmk_plan* plan);

/** Reports the solver's memory. */
PDMK_API pdmk_status pdmk_get_usage(pdmk_solver* solver, pdmk_usage* usage);

/** Describes the first count boxes, level by level; count is at most the plan's boxes. Only the
 * first element's struct_size needs to be set. */
PDMK_API pdmk_status pdmk_get_boxes(pdmk_solver* solver, int64_t count, pdmk_box* boxes);

#ifdef __cplusplus
}
#endif

#endif /* PDMK_H */
