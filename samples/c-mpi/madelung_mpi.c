/* Prints the Madelung constant of a block of rock salt, whose planes are dealt out to the ranks.
 * Run it as: mpirun -n 3 madelung_mpi
 */
#include <pdmk_mpi.h>
#include <stdio.h>
#include <string.h>

enum { kSide = 16, kIons = kSide * kSide * kSide };

static double positions[3 * kIons];
static double charges[kIons];
static double potentials[kIons];

/* Makes this rank's ions, 1 apart, and returns their number. A rank may have none. */
static int64_t make_own_ions(int rank, int size) {
  int64_t count = 0;
  for (int x = rank; x < kSide; x += size) {
    for (int y = 0; y < kSide; ++y) {
      for (int z = 0; z < kSide; ++z, ++count) {
        positions[3 * count] = x;
        positions[3 * count + 1] = y;
        positions[3 * count + 2] = z;
        charges[count] = (x + y + z) % 2 ? -1 : 1;
      }
    }
  }
  return count;
}

int main(void) {
  const double cell[] = {kSide, 0, 0, 0, kSide, 0, 0, 0, kSide};
  const double four_pi = 12.566370614359172;

  pdmk_options options;
  memset(&options, 0, sizeof options);
  options.struct_size = sizeof options;
  options.dimension = 3;
  options.tolerance = 1e-10;
  options.kernel_factor = four_pi;

  pdmk_results results;
  memset(&results, 0, sizeof results);
  results.struct_size = sizeof results;
  results.potentials = potentials;

  /* Every call has the same outcome on all ranks, so all take the same path. */
  pdmk_mpi mpi;
  pdmk_solver* solver = NULL;
  pdmk_status status = pdmk_mpi_open(MPI_COMM_WORLD, &mpi);
  const int64_t count = make_own_ions(mpi.transport.rank, mpi.transport.size);
  if (status == PDMK_OK) status = pdmk_create_on_ranks(&options, &mpi.transport, &solver);
  if (status == PDMK_OK) status = pdmk_set_cell(solver, cell);
  if (status == PDMK_OK) status = pdmk_set_points(solver, count, positions, 0, NULL);
  if (status == PDMK_OK) status = pdmk_evaluate(solver, count, charges, &results);

  if (mpi.transport.rank == 0 && status == PDMK_OK) {
    printf("Madelung constant: %.10f\nRanks: %d\n", -2 * results.energy / kIons,
           (int)mpi.transport.size);
  } else if (mpi.transport.rank == 0) {
    fprintf(stderr, "%s\n", pdmk_last_error());
  }
  pdmk_destroy(solver);
  pdmk_mpi_close(&mpi);
  return status == PDMK_OK ? 0 : 1;
}
