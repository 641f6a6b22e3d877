/* The storage behind the implicit step's equations, and passing between its flows, markers and nodes. */
#include "base/memory.h"
#include "equations.h"
#include "parallel/failure.h"
#include "parallel/ranks.h"
#include "structure/advected.h"

/* A rank counts its share of the unknowns in an int, and PETSc counts all of them in its own integer. */
static PetscErrorCode check_size(MPI_Comm comm, ptrdiff_t flow_size, int node_count)
{
  double total = (double)flow_size;

  PetscFunctionBeginUser;
  PetscCall(ranks_sum(comm, &total, 1));
  bool total_fits = total + node_count <= (double)PETSC_MAX_INT, share_fits = flow_size + node_count <= INT_MAX;
  PetscCall(ranks_all(comm, &total_fits));
  PetscCall(ranks_all(comm, &share_fits));
  if (total_fits && share_fits) PetscFunctionReturn(0);
  PetscFunctionReturn(failure_raise(
      FAILURE_INPUT, "the implicit step's %.3g unknowns are too many to index; %s", total + node_count,
      total_fits ? "use more ranks" : "raise grid.spacing, or use a PETSc that was configured --with-64-bit-indices"));
}

static PetscErrorCode create_layout(MPI_Comm comm, const Equations *equations, Layout *layout)
{
  int size = 1;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCallMPI(MPI_Comm_rank(comm, &layout->rank));
  layout->node_count = advected_unknown_count(equations->bodies);
  PetscCall(check_size(comm, midpoint_packed_size(equations->midpoint), layout->node_count));
  layout->flow_size = (int)midpoint_packed_size(equations->midpoint);
  layout->unit = midpoint_packed_unit(equations->midpoint);
  layout->node_scale = layout->unit / sqrt(fmax(1, layout->node_count));
  layout->node_counts = ALLOCATE(size, int);
  layout->node_offsets = ALLOCATE(size + 1, int);
  for (int rank = 0; rank < size; rank++) {
    layout->node_offsets[rank + 1] = (int)((long)layout->node_count * (rank + 1) / size);
    layout->node_counts[rank] = layout->node_offsets[rank + 1] - layout->node_offsets[rank];
  }
  PetscFunctionReturn(0);
}

static Slab allocate_slab(const Fluid *fluid)
{
  Slab slab = fluid_share(fluid);
  slab.values = ALLOCATE((long)slab.row_count * slab.columns, double);
  return slab;
}

PetscErrorCode equations_create(MPI_Comm comm, const PlanarGrid *grid, Fluid *fluid, Structure *bodies,
                                Coupler *coupler, Equations *equations)
{
  const int count = structure_markers(bodies)->count - structure_markers(bodies)->constrained;

  PetscFunctionBeginUser;
  *equations = (Equations){.fluid = fluid,
                           .bodies = bodies,
                           .coupler = coupler,
                           .midpoint = midpoint_create(fluid),
                           .probe_impulses = ALLOCATE(2 * structure_markers(bodies)->constrained, double),
                           .position = ALLOCATE(count, Vec2),
                           .impulse = ALLOCATE(count, Vec2),
                           .expected_impulse = ALLOCATE(count, Vec2),
                           .jets = ALLOCATE(count, Jet),
                           .spread.circulation = allocate_slab(fluid),
                           .markers = {ALLOCATE(count, Vec2), ALLOCATE(count, Vec2)},
                           .circulation = allocate_slab(fluid)};
  equations->transfer = (Transfer){comm, *grid, equations->position, count};
  advected_maps(bodies, &equations->motion, &equations->reading);
  PetscCall(create_layout(comm, equations, &equations->layout));
  equations->start_flow = ALLOCATE(equations->layout.flow_size, double);
  equations->middle_flow = ALLOCATE(equations->layout.flow_size, double);
  equations->solved_flow = ALLOCATE(equations->layout.flow_size, double);
  equations->flow = ALLOCATE(equations->layout.flow_size, double);
  equations->mean_velocities = ALLOCATE(equations->layout.node_count, double);
  for (int n = 0; n < 2; n++) equations->nodes[n] = ALLOCATE(equations->layout.node_count, double);
  PetscFunctionReturn(0);
}

PetscErrorCode equations_destroy(Equations *equations)
{
  void *const arrays[] = {equations->layout.node_counts,
                          equations->layout.node_offsets,
                          equations->start_flow,
                          equations->probe_impulses,
                          equations->middle_flow,
                          equations->solved_flow,
                          equations->position,
                          equations->impulse,
                          equations->jets,
                          equations->spread.circulation.values,
                          equations->flow,
                          equations->circulation.values,
                          equations->mean_velocities,
                          equations->expected_impulse,
                          equations->nodes[0],
                          equations->nodes[1],
                          equations->markers[0],
                          equations->markers[1]};
  for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++) free(arrays[n]);
  triplets_destroy(&equations->motion);
  triplets_destroy(&equations->reading);
  triplets_destroy(&equations->tangent);
  midpoint_destroy(equations->midpoint);
  PetscCall(stiffness_filter_destroy(&equations->filter));
  return band_destroy(&equations->band);
}

int equations_local_size(const Equations *equations)
{
  return equations->layout.flow_size + equations->layout.node_counts[equations->layout.rank];
}

PetscErrorCode equations_collect_nodes(const Equations *equations, const double *vector, double *nodes)
{
  const Layout *layout = &equations->layout;

  PetscFunctionBeginUser;
  if (layout->node_count == 0) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Allgatherv(vector + layout->flow_size, layout->node_counts[layout->rank], MPI_DOUBLE, nodes,
                              layout->node_counts, layout->node_offsets, MPI_DOUBLE, equations->transfer.comm));
  for (int n = 0; n < layout->node_count; n++) nodes[n] /= layout->node_scale;
  PetscFunctionReturn(0);
}

void equations_add_nodes(const Equations *equations, const double *vector, double factor, const double *nodes,
                         double *sum)
{
  const Layout *layout = &equations->layout;
  const double *share = nodes + layout->node_offsets[layout->rank];
  for (int n = 0; n < layout->node_counts[layout->rank]; n++)
    sum[layout->flow_size + n] = vector[layout->flow_size + n] + factor * layout->node_scale * share[n];
}

void equations_to_markers(const Equations *equations, double factor, const Triplets *map, const double *nodes,
                          Vec2 *markers)
{
  for (int m = 0; m < equations->transfer.count; m++) markers[m] = (Vec2){0, 0};
  triplets_multiply_add(map, factor, nodes, (double *)markers);
}

void equations_to_nodes(const Equations *equations, Vec2 *velocities, Vec2 uniform, double *nodes)
{
  for (int m = 0; m < equations->transfer.count; m++) velocities[m] = vec2_add(velocities[m], uniform);
  for (int n = 0; n < equations->layout.node_count; n++) nodes[n] = 0;
  triplets_transpose_multiply_add(&equations->reading, 1, (const double *)velocities, nodes);
}

PetscErrorCode equations_read_flow(const Equations *equations, const double *flow, Vec2 stream, double *nodes)
{
  const Slab psi = midpoint_packed_psi(equations->midpoint, flow);
  Vec2 *velocities = equations->markers[0], mean_flow;

  PetscFunctionBeginUser;
  PetscCall(transfer_gather_velocities(&equations->transfer, psi, velocities));
  PetscCall(midpoint_packed_mean_flow(equations->midpoint, flow, &mean_flow));
  equations_to_nodes(equations, velocities, vec2_add(stream, mean_flow), nodes);
  PetscFunctionReturn(0);
}

/* λ = −PᵀR(v⁺), and δv⁺ = δU/θ. */
void equations_impulse_change(const Equations *equations, double factor, const double *change, Vec2 *impulses)
{
  double *balance = equations->nodes[1];
  for (int n = 0; n < equations->layout.node_count; n++) balance[n] = 0;
  triplets_multiply_add(&equations->tangent, factor / equations->end_weight, change, balance);
  equations_to_markers(equations, -1, &equations->reading, balance, impulses);
}
