#include "sweeps.h"

#include <string.h>

/* The edges' share of each row's source, before the factor `beside_edge`. The right edge alternates in sign. */
typedef struct {
  Lanes row[MOST_CHUNK_ROWS][EQUATION_COUNT];
} EdgeSources;

INLINED void find_edge_sources(const Chunk *chunk, EdgeSources *edges)
{
  const Lanes alternating = {-1, 1, -1, 1};
  for (int j = 0; j < chunk->count; j++)
    for (int e = 0; e < EQUATION_COUNT; e++) edges->row[j][e] = chunk->left[e][j] + alternating * chunk->right[e][j];
}

VECTORIZED static void sum_moments(const Recursion *recursion, const Chunk *chunk, double *up, double *down)
{
  const long width = recursion->width, stride = chunk->stride;
  const int count = chunk->count;
  EdgeSources edges;
  find_edge_sources(chunk, &edges);
  for (long k = 0; k < width; k += LANE_COUNT) {
    const Lanes beside = LANES_AT(recursion->beside_edge + k);
    const Lanes lambda_phi = LANES_AT(recursion->lambda + k), lambda_z = LANES_AT(recursion->lambda + width + k);
    const double *source = chunk->source + k;
    Lanes up_phi = {0}, up_z = {0}, down_phi = {0}, down_z = {0};
    for (int j = 0, mirror = count - 1; j < count; j++, mirror--) {
      __builtin_prefetch(chunk->next + (k * count + (long)j * LANE_COUNT), 0, 2);
      const Lanes rising = LANES_AT(source + j * stride), falling = LANES_AT(source + mirror * stride);
      up_phi = lambda_phi * up_phi + (rising + beside * edges.row[j][EQUATION_PHI]);
      up_z = lambda_z * up_z + (rising + beside * edges.row[j][EQUATION_Z]);
      down_phi = lambda_phi * down_phi + (falling + beside * edges.row[mirror][EQUATION_PHI]);
      down_z = lambda_z * down_z + (falling + beside * edges.row[mirror][EQUATION_Z]);
    }
    LANES_AT(up + k) = lambda_phi * up_phi;
    LANES_AT(up + width + k) = lambda_z * up_z;
    LANES_AT(down + k) = down_phi;
    LANES_AT(down + width + k) = down_z;
  }
}

void sweep_moments(const Recursion *recursion, const Chunk *chunk, double *up, double *down)
{
  sum_moments(recursion, chunk, up, down);
}

INLINED void solve_modes(const Recursion *recursion, const Chunk *chunk, const double *up, const double *down,
                         ChunkSolution *solution, bool on_ring)
{
  const long width = recursion->width, stride = chunk->stride;
  const int count = chunk->count;
  const double *next = chunk->next;
  double *psi = solution->psi;
  EdgeSources edges;
  find_edge_sources(chunk, &edges);
  memset(solution->psi_folded, 0, sizeof solution->psi_folded);
  memset(solution->z_folded, 0, sizeof solution->z_folded);
  for (long k = 0; k < width; k += LANE_COUNT) {
    const Lanes beside = LANES_AT(recursion->beside_edge + k);
    const Lanes lambda_phi = LANES_AT(recursion->lambda + k), lambda_z = LANES_AT(recursion->lambda + width + k);
    const Lanes gain_phi = LANES_AT(recursion->gain + k), gain_z = LANES_AT(recursion->gain + width + k);
    const double *source = chunk->source + k, sign = k / LANE_COUNT % 2 == 0 ? 1 : -1;

    Lanes above[MOST_CHUNK_ROWS][EQUATION_COUNT]; /* down[j] */
    Lanes phi_carry = LANES_AT(down + k), z_carry = LANES_AT(down + width + k);
    for (int j = count - 1; j >= 0; j--) {
      const Lanes r = LANES_AT(source + j * stride);
      above[j][EQUATION_PHI] = phi_carry = lambda_phi * phi_carry + (r + beside * edges.row[j][EQUATION_PHI]);
      above[j][EQUATION_Z] = z_carry = lambda_z * z_carry + (r + beside * edges.row[j][EQUATION_Z]);
    }

    /* The two recursions combine to x[j] = λ·x[j−1] + gain·(1 − λ²)·down[j]. */
    const Lanes weight_phi = gain_phi * (1 - lambda_phi) * (1 + lambda_phi),
                weight_z = gain_z * (1 - lambda_z) * (1 + lambda_z);
    Lanes phi = gain_phi * (LANES_AT(up + k) + phi_carry), z = gain_z * (LANES_AT(up + width + k) + z_carry);
    for (int j = 0;;) {
      __builtin_prefetch(next + (k * count + (long)j * LANE_COUNT), 0, 2);
      LANES_AT(psi + j * stride + k) = phi - z;
      if (on_ring) {
        if (solution->z[j]) LANES_AT(solution->z[j] + k) = z;
        solution->psi_folded[j] += sign * (phi - z);
        solution->z_folded[j] += sign * z;
      }
      if (++j == count) break;
      phi = lambda_phi * phi + weight_phi * above[j][EQUATION_PHI];
      z = lambda_z * z + weight_z * above[j][EQUATION_Z];
    }
  }
}

VECTORIZED static void solve_chunk(const Recursion *recursion, const Chunk *chunk, const double *up, const double *down,
                                   ChunkSolution *solution)
{
  if (solution->on_ring)
    solve_modes(recursion, chunk, up, down, solution, true);
  else
    solve_modes(recursion, chunk, up, down, solution, false);
}

void sweep_solve(const Recursion *recursion, const Chunk *chunk, const double *up, const double *down,
                 ChunkSolution *solution)
{
  solve_chunk(recursion, chunk, up, down, solution);
}

VECTORIZED static void advance_carry(int count, const double *decay, double *carry, double *moment, bool keep)
{
  for (int k = 0; k < count; k += LANE_COUNT) {
    const Lanes entering = LANES_AT(carry + k);
    LANES_AT(carry + k) = LANES_AT(decay + k) * entering + LANES_AT(moment + k);
    if (keep) LANES_AT(moment + k) = entering;
  }
}

void sweep_carry(int count, const double *decay, double *carry, double *moment, bool keep)
{
  advance_carry(count, decay, carry, moment, keep);
}
