// Several ranks against one process.

#include "c_solver.hpp"
#include "scene.hpp"
#include "thread_ranks.hpp"

namespace pdmk::testing {
namespace {

using Values = std::vector<double>;

// Every array is of all the points, in the order of the ranks.
struct Job {
  pdmk_options options;
  int periodic;
  Values basis, sources, charges, targets, dipoles, bloch, scales;
  std::vector<std::int64_t> pairs;

  template <int D>
  explicit Job(const System<D>& system, double tolerance = 1e-8)
      : options(options_for(D)),
        periodic(D),
        basis(system.basis[0].data(), system.basis[0].data() + Index{D} * D),
        sources(system.coordinates(), system.coordinates() + D * system.size()),
        charges(system.charges) {
    options.tolerance = tolerance;
    options.threads = 1;
  }

  int parts() const { return bloch.empty() ? 1 : 2; }
  Index source_count() const { return std::ssize(sources) / options.dimension; }
  Index target_count() const { return std::ssize(targets) / options.dimension; }
};

struct Outcome {
  Values potentials, gradients, target_potentials, virial;
  double energy = 0;
  Index coincident_pairs = 0;
  Index levels = 0;
};

// Uneven, and empty on some ranks.
Index first_of(Index count, int rank, int size) {
  return count * square(rank - rank % 2 * (rank < size)) / square(size);
}

// Returns the first status that is not PDMK_OK.
pdmk_status run_rank(const Job& job, pdmk_solver* solver, int rank, int size, Outcome& all,
                     Outcome& own) {
  const Index d = job.options.dimension;
  const auto share = [&](Index count) {
    return std::pair(first_of(count, rank, size),
                     first_of(count, rank + 1, size) - first_of(count, rank, size));
  };
  const auto [source, sources] = share(job.source_count());
  const auto [target, targets] = share(job.target_count());
  const auto [pair, pairs] = share(std::ssize(job.scales));
  const auto at = [](auto& values, Index offset, Index count) {
    return count > 0 && !values.empty() ? &values[offset] : nullptr;
  };
  pdmk_status status = job.periodic == d
                           ? pdmk_set_cell(solver, job.basis.data())
                           : pdmk_set_open_cell(solver, job.periodic, job.basis.data());
  if (status == PDMK_OK) status = pdmk_set_bloch(solver, at(job.bloch, 0, 1));
  if (status == PDMK_OK)
    status = pdmk_set_scaled_pairs64(solver, pairs, at(job.pairs, 2 * pair, pairs),
                                     at(job.scales, pair, pairs));
  if (status == PDMK_OK)
    status = pdmk_set_points(solver, sources, at(job.sources, d * source, sources), targets,
                             at(job.targets, d * target, targets));
  if (status != PDMK_OK) return status;

  const Index parts = job.parts();
  auto results = sized<pdmk_results>();
  results.dipoles = at(job.dipoles, parts * d * source, sources);
  results.target_potentials = at(all.target_potentials, parts * target, targets);
  if (job.options.targets_only == 0) {
    own.virial.resize(parts == 1 ? d * d : 0);
    results.virial = at(own.virial, 0, 1);
    results.potentials = at(all.potentials, parts * source, sources);
    results.gradients = at(all.gradients, parts * d * source, sources);
  }
  status = (parts == 1 ? pdmk_evaluate : pdmk_evaluate_complex)(
      solver, sources, at(job.charges, parts * source, sources), &results);
  own.energy = std::isnan(results.energy) ? 0 : results.energy;
  own.coincident_pairs = results.coincident_pairs;
  return status;
}

Outcome blank(const Job& job) {
  const Index values = job.parts() * job.source_count();
  return {Values(values),
          Values(job.options.dimension * values),
          Values(job.parts() * job.target_count()),
          {}};
}

Outcome run(const Job& job, int size) {
  Outcome all = blank(job);
  std::vector<Outcome> own(size);
  ThreadRanks(size).run([&](const pdmk_transport& transport) {
    pdmk_solver* solver = nullptr;
    ASSERT_EQ(pdmk_create_on_ranks(&job.options, &transport, &solver), PDMK_OK);
    EXPECT_EQ(run_rank(job, solver, transport.rank, size, all, own[transport.rank]), PDMK_OK)
        << pdmk_last_error();
    auto plan = sized<pdmk_plan>();
    pdmk_get_plan(solver, &plan);
    own[transport.rank].levels = plan.levels;
    pdmk_destroy(solver);
  });
  for (const Outcome& each : own) {
    EXPECT_TRUE(each.energy == own[0].energy && each.virial == own[0].virial);
    all.levels = std::max(all.levels, each.levels);
  }
  all.energy = own[0].energy;
  all.virial = own[0].virial;
  all.coincident_pairs = own[0].coincident_pairs;
  return all;
}

// Returns the last outcome.
Outcome expect_as_alone(const Job& job, std::initializer_list<int> sizes) {
  const Outcome alone = run(job, 1);
  const double allowed = 2 * job.options.tolerance;
  Outcome found;
  for (const int size : sizes) {
    SCOPED_TRACE(::testing::Message()
                 << size << " ranks in " << job.options.dimension << "D, periods " << job.periodic);
    found = run(job, size);
    for (const auto array : {&Outcome::potentials, &Outcome::gradients, &Outcome::target_potentials,
                             &Outcome::virial}) {
      if (found.*array != alone.*array) {
        EXPECT_LT(relative_error(found.*array, alone.*array), allowed);
      }
    }
    EXPECT_NEAR(found.energy, alone.energy, 10 * allowed * std::abs(alone.energy));
    EXPECT_EQ(found.coincident_pairs, alone.coincident_pairs);
  }
  return found;
}

Values random_values(Index count, double size) {
  Random random(11);
  Values values(count);
  for (double& value : values) value = random.uniform(-size, size);
  return values;
}

TEST(Ranks, MatchOneProcessOnUniformPointsAndRepeatTheirBits) {
  const Job job(uniform_system<3>(2000), 1e-6);
  EXPECT_EQ(expect_as_alone(job, {2, 3, 7}).potentials, run(job, 7).potentials);
  expect_as_alone(Job(uniform_system<2>(3000), 1e-3), {2, 5, 64});
}

TEST(Ranks, MayOutnumberThePointsAndTheGridsPlanes) {
  expect_as_alone(Job(rock_salt<3>(2, 0.1)), {64});
  Job plane(rock_salt<2>(2, 0.1));
  plane.dipoles = random_values(8, 0.1);
  expect_as_alone(plane, {13});
  expect_as_alone(Job(System<3>{oblique_basis<3>(), {}, {}}), {3});
}

template <int D>
Job clustered_job(Index count, double tolerance) {
  System<D> system = clustered_system<D>(count, 3);
  // One cluster lies across a corner of the cell.
  const Vector<D> corner = system.positions[1];
  for (Vector<D>& position : system.positions) add_scaled(position, -1, corner);
  Job job(system, tolerance);
  job.options.leaf_size = 40;
  job.options.cutoff = 0.3;
  job.targets = random_values(D * 50, 0.05);
  return job;
}

TEST(Ranks, ShareTheTopOfADeepTree) {
  EXPECT_GT(expect_as_alone(clustered_job<2>(4000, 1e-9), {2, 3, 16}).levels, 6);
  EXPECT_GT(expect_as_alone(clustered_job<3>(900, 1e-2), {3}).levels, 6);
}

TEST(Ranks, TakeOpenCellsScreeningDipolesAndTargetsAlone) {
  for (const int periodic : {0, 1, 2}) {
    Job job = clustered_job<2>(1000, 1e-7);
    job.periodic = periodic;
    job.options.screening = periodic * 3;
    job.dipoles = random_values(std::ssize(job.sources), 1e-3);
    expect_as_alone(job, {3});
    job.options.targets_only = 1;
    expect_as_alone(job, {4});
    Job solid(uniform_system<3>(300), 1e-4);
    solid.periodic = periodic;
    expect_as_alone(solid, {3});
  }
}

// Pairs far apart, across the cell, very close and at one place; and a pile that is merged.
Job job_with_pairs() {
  System<2> system = uniform_system<2>(600);
  for (int i = 0; i < 200; ++i) {
    system.positions[599 - i] = system.positions[i];
    system.positions[599 - i][0] += (i % 4) * std::pow(0.1, i % 9) + i % 2;
  }
  std::fill_n(system.positions.begin() + 250, 100, system.positions[250]);
  Job job(system);
  job.options.leaf_size = 30;
  for (int i = 0; i < 200; ++i) {
    job.pairs.insert(job.pairs.end(), {i, 599 - i});
    job.scales.push_back(i % 9 > 3 ? 0 : 0.5);
  }
  return job;
}

TEST(Ranks, ScalePairsByGlobalIndexAndCountCoincidences) {
  Job job = job_with_pairs();
  EXPECT_GT(expect_as_alone(job, {2, 17}).coincident_pairs, 4950);
  job.dipoles = random_values(std::ssize(job.sources), 1e-2);
  expect_as_alone(job, {5});
}

TEST(Ranks, TakeBlochVectors) {
  for (const double size : {1.7, 1e-5}) {
    Job plane = job_with_pairs();
    Job solid(uniform_system<3>(300), 1e-5);
    for (Job* job : {&plane, &solid}) {
      job->bloch = random_values(job->options.dimension, size);
      job->charges = random_values(2 * job->source_count(), 1);
      expect_as_alone(*job, {3});
    }
  }
}

// Runs the body on three ranks, which must all fail alike with this cause.
template <class Body>
void expect_shared_failure(pdmk_status status, const char* cause, Body body) {
  std::array<std::string, 3> messages;
  ThreadRanks(3).run([&](const pdmk_transport& transport) {
    pdmk_solver* solver = nullptr;
    EXPECT_TRUE(refused(body(transport, solver), status, cause));
    messages[transport.rank] = pdmk_last_error();
    pdmk_destroy(solver);
  });
  EXPECT_EQ(std::ranges::count(messages, messages[0]), 3);
}

TEST(Ranks, NameTheRankThatFailsAndTheCause) {
  const auto expect = [](pdmk_status status, const char* cause, auto spoil) {
    expect_shared_failure(
        status, cause, [&](const pdmk_transport& transport, pdmk_solver*& solver) {
          Job job(uniform_system<2>(900));
          if (transport.rank == 2) spoil(job);
          Outcome all = blank(job);
          const pdmk_status made = pdmk_create_on_ranks(&job.options, &transport, &solver);
          return made != PDMK_OK ? made : run_rank(job, solver, transport.rank, 3, all, all);
        });
  };
  expect(PDMK_INVALID_ARGUMENT, "On rank 2: The tolerance",
         [](Job& job) { job.options.tolerance = 2; });
  expect(PDMK_INVALID_ARGUMENT, "Rank 2 and rank 0 disagree on the tolerance",
         [](Job& job) { job.options.tolerance = 1e-3; });
  expect(PDMK_INVALID_ARGUMENT, "disagree on the cell", [](Job& job) { job.basis[0] = 1.1; });
  expect(PDMK_INVALID_ARGUMENT, "On rank 2: The position of the source at index 499",
         [](Job& job) { job.sources.back() = NAN; });
  expect(PDMK_INVALID_ARGUMENT, "On rank 2: The charge at index 499",
         [](Job& job) { job.charges.back() = NAN; });
  expect(PDMK_INVALID_ARGUMENT, "On every rank: The net charge",
         [](Job& job) { job.charges.back() = 5; });
  expect(PDMK_MEMORY_LIMIT, "On rank 2: The problem needs",
         [](Job& job) { job.options.memory_limit = 50000; });
  expect_shared_failure(PDMK_INVALID_STATE, "different calls",
                        [](const pdmk_transport& transport, pdmk_solver*& solver) {
                          const pdmk_options options = options_for(2);
                          pdmk_create_on_ranks(&options, &transport, &solver);
                          return transport.rank == 1
                                     ? pdmk_set_bloch(solver, nullptr)
                                     : pdmk_set_scaled_pairs(solver, 0, nullptr, nullptr);
                        });
  expect_shared_failure(
      PDMK_CANCELLED, "On rank 1: No.", [](const pdmk_transport& transport, pdmk_solver*&) {
        return pdmk_share_status(&transport, transport.rank == 1 ? PDMK_CANCELLED : PDMK_OK, "No.");
      });
}

// One rank fails just after each use of the transport in turn, as it would on a refused allocation.
TEST(Ranks, SurviveAFailureAtEveryExchange) {
  Job job = clustered_job<2>(150, 1e-2);
  job.options.leaf_size = 10;
  for (const int source : {0, 149}) job.pairs.push_back(source);
  job.scales.push_back(0.5);
  const Outcome expected = run(job, 2);
  Outcome all = blank(job);
  std::array<std::vector<pdmk_status>, 2> statuses;
  ThreadRanks(2).run([&](const pdmk_transport& sound) {
    struct Saboteur {
      pdmk_transport sound;
      int countdown = 0;
    } saboteur{sound};
    pdmk_transport transport = sound;
    transport.context = &saboteur;
    transport.gather = [](void* context, const void* send, std::int64_t bytes, void* receive) {
      const Saboteur& self = *static_cast<Saboteur*>(context);
      return self.sound.gather(self.sound.context, send, bytes, receive);
    };
    transport.exchange = [](void* context, auto... arguments) {
      Saboteur& self = *static_cast<Saboteur*>(context);
      const std::int32_t status = self.sound.exchange(self.sound.context, arguments...);
      if (--self.countdown == 0 && self.sound.rank == 1) throw std::bad_alloc();
      return status;
    };
    pdmk_solver* solver = nullptr;
    ASSERT_EQ(pdmk_create_on_ranks(&job.options, &transport, &solver), PDMK_OK);
    Outcome own;
    std::vector<pdmk_status>& seen = statuses[sound.rank];
    do {
      saboteur.countdown = static_cast<int>(seen.size()) + 1;
      seen.push_back(run_rank(job, solver, sound.rank, 2, all, own));
    } while (seen.back() == PDMK_OUT_OF_MEMORY);
    pdmk_destroy(solver);
  });
  EXPECT_EQ(statuses[0], statuses[1]);
  EXPECT_GT(statuses[0].size(), 30);
  EXPECT_EQ(statuses[0].back(), PDMK_OK);
  EXPECT_EQ(all.potentials, expected.potentials);
}

}  // namespace
}  // namespace pdmk::testing
