/* PeriodicDmk on the ranks of an MPI communicator. This header is all there is to it, so the
 * library itself links to no MPI. It serves C99 and C++.
 *
 * Call order: MPI_Init, pdmk_mpi_open, pdmk_create_on_ranks, the solver's calls, pdmk_mpi_close,
 * MPI_Finalize. Only the thread that calls the solver calls MPI.
 */
#ifndef PDMK_MPI_H
#define PDMK_MPI_H

#include <mpi.h>
#include <stdlib.h>

#include "pdmk.h"

/** MPI counts in 32 bits, so a longer message is cut into pieces. The same on every rank. */
#ifndef PDMK_MPI_PIECE_BYTES
#define PDMK_MPI_PIECE_BYTES (1 << 30)
#endif

/** A communicator as solvers use it. It must stay in its place from opening to closing. */
typedef struct pdmk_mpi {
  /** For pdmk_create_on_ranks and pdmk_share_status. It also holds the rank and the size. */
  pdmk_transport transport;
  /** The rest is private. */
  MPI_Comm duplicate;
  MPI_Request* requests;
  int initialised_mpi;
} pdmk_mpi;

static inline int pdmk_mpi_piece_(int64_t bytes, int64_t done) {
  return (int)(bytes - done < PDMK_MPI_PIECE_BYTES ? bytes - done : PDMK_MPI_PIECE_BYTES);
}

/* Each round moves the next piece of every message, so no round needs memory of its own. */
static inline int32_t pdmk_mpi_exchange_(void* context, const void* send,
                                         const int64_t* send_offsets, const int64_t* send_bytes,
                                         void* receive, const int64_t* receive_offsets,
                                         const int64_t* receive_bytes) {
  const pdmk_mpi* mpi = (const pdmk_mpi*)context;
  const int rank = mpi->transport.rank;
  const int size = mpi->transport.size;
  for (int64_t done = 0;; done += PDMK_MPI_PIECE_BYTES) {
    int posted = 0;
    int failed = 0;
    for (int step = 1; step < size; ++step) {
      const int from = (rank + size - step) % size;
      if (receive_bytes[from] <= done) continue;
      failed |= MPI_Irecv((char*)receive + receive_offsets[from] + done,
                          pdmk_mpi_piece_(receive_bytes[from], done), MPI_BYTE, from, 0,
                          mpi->duplicate, &mpi->requests[posted++]);
    }
    for (int step = 1; step < size; ++step) {
      const int to = (rank + step) % size;
      if (send_bytes[to] <= done) continue;
      failed |= MPI_Isend((const char*)send + send_offsets[to] + done,
                          pdmk_mpi_piece_(send_bytes[to], done), MPI_BYTE, to, 0, mpi->duplicate,
                          &mpi->requests[posted++]);
    }
    for (int i = 0; i < posted && !failed; ++i) {
      failed = MPI_Wait(&mpi->requests[i], MPI_STATUS_IGNORE);
    }
    if (failed || posted == 0) return failed;
  }
}

static inline int32_t pdmk_mpi_gather_(void* context, const void* send, int64_t bytes,
                                       void* receive) {
  if (bytes > INT32_MAX) return 1;
  return MPI_Allgather(send, (int)bytes, MPI_BYTE, receive, (int)bytes, MPI_BYTE,
                       ((const pdmk_mpi*)context)->duplicate);
}

/* How many processes the launcher says that it started. An mpirun inherits Slurm's variables. */
static inline long pdmk_mpi_launched_(void) {
  const char* count = getenv("OMPI_COMM_WORLD_SIZE");
  if (!count) count = getenv("PMI_SIZE");
  if (!count) count = getenv("SLURM_STEP_NUM_TASKS");
  return count ? strtol(count, NULL, 10) : 1;
}

/* Under the other MPI's launcher, some libraries would not even start. */
static inline int pdmk_mpi_launcher_is_foreign_(void) {
#if defined(OPEN_MPI)
  return getenv("MPI_LOCALNRANKS") && !getenv("OMPI_COMM_WORLD_SIZE") && pdmk_mpi_launched_() > 1;
#else
  return getenv("OMPI_COMM_WORLD_SIZE") && pdmk_mpi_launched_() > 1;
#endif
}

/* A transport of one rank, through which a failure of this header reaches pdmk_last_error(). */
static inline int32_t pdmk_mpi_gather_alone_(void* context, const void* send, int64_t bytes,
                                             void* receive) {
  (void)context;
  for (int64_t i = 0; i < bytes; ++i) ((char*)receive)[i] = ((const char*)send)[i];
  return 0;
}

/** Frees the duplicate, and finalises MPI if pdmk_mpi_open initialised it. All ranks call it
 * together, after their last evaluation; also if opening failed. */
static inline void pdmk_mpi_close(pdmk_mpi* mpi) {
  int finalised = 0;
  MPI_Finalized(&finalised);
  if (!finalised && mpi->duplicate != MPI_COMM_NULL) MPI_Comm_free(&mpi->duplicate);
  if (!finalised && mpi->initialised_mpi) MPI_Finalize();
  free(mpi->requests);
  mpi->duplicate = MPI_COMM_NULL;
  mpi->requests = NULL;
  mpi->initialised_mpi = 0;
}

/** Makes mpi->transport of a duplicate of the communicator. All its ranks call this together. It
 * initialises MPI if the caller has not. pdmk_last_error() explains a failure, such as a launcher
 * that belongs to another MPI. */
static inline pdmk_status pdmk_mpi_open(MPI_Comm communicator, pdmk_mpi* mpi) {
  const pdmk_transport alone = {sizeof(pdmk_transport), mpi, 0, 1, pdmk_mpi_exchange_,
                                pdmk_mpi_gather_alone_};
  const char* mismatch =
      "Several processes were started, but each would be alone: the launcher belongs to another "
      "MPI than the one that the program is linked to.";
  mpi->transport = alone;
  mpi->duplicate = MPI_COMM_NULL;
  mpi->requests = NULL;
  mpi->initialised_mpi = 0;

  int answer = 0;
  MPI_Finalized(&answer);
  if (answer) return pdmk_share_status(&alone, PDMK_INVALID_STATE, "MPI has been finalised.");
  MPI_Initialized(&answer);
  if (!answer) {
    if (pdmk_mpi_launcher_is_foreign_()) {
      return pdmk_share_status(&alone, PDMK_INVALID_STATE, mismatch);
    }
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &answer) != MPI_SUCCESS) {
      return pdmk_share_status(&alone, PDMK_INVALID_STATE, "MPI could not be initialised.");
    }
    mpi->initialised_mpi = 1;
  }

  MPI_Comm_size(MPI_COMM_WORLD, &answer);
  if (answer == 1 && pdmk_mpi_launched_() > 1) {
    return pdmk_share_status(&alone, PDMK_INVALID_STATE, mismatch);
  }
  if (communicator == MPI_COMM_NULL || MPI_Comm_test_inter(communicator, &answer) || answer ||
      MPI_Comm_dup(communicator, &mpi->duplicate)) {
    return pdmk_share_status(
        &alone, PDMK_INVALID_ARGUMENT,
        "The communicator is null, joins two groups, or cannot be duplicated.");
  }

  MPI_Comm_rank(mpi->duplicate, &answer);
  mpi->transport.rank = answer;
  MPI_Comm_size(mpi->duplicate, &answer);
  mpi->transport.size = answer;
  mpi->transport.gather = pdmk_mpi_gather_;
  mpi->requests = (MPI_Request*)malloc(2 * (size_t)answer * sizeof(MPI_Request));
  return pdmk_share_status(&mpi->transport, mpi->requests ? PDMK_OK : PDMK_OUT_OF_MEMORY,
                           "There is no memory for MPI's requests.");
}

#endif /* PDMK_MPI_H */
