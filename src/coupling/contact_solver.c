/* The augmented Lagrangian of Alart & Curnier 1991. With impulses p̄ from the last round, and a stiff ρ,
 *
 *     p_n = max(0, p̄_n − ρ·(u_n − least rate)),     p_t = (p̄_t − ρ·u_t), cut back to the length μ·p̄_n.
 *
 * Each round is then the minimum of a convex function of δv, which Newton's method finds with a line search. The rounds
 * go on until p = p̄. Contacts that are open cost nothing, and those that repeat each other do no harm. */
#include "contact_solver.h"

#include "base/memory.h"

/* ρ, over a contact's own mass. */
static const double STIFFNESS = 1e4;

/* Of the largest velocity that an impulse gives its contact. */
static const double TOLERANCE = 1e-9;

enum { MOST_ROUNDS = 15, MOST_NEWTON_STEPS = 60 };

typedef enum { OPEN = 0, PRESSES = 1, STICKS = 2, SLIDES = 4 } ContactMode;

typedef struct {
  double mass, least_rate, friction_limit;
  Vector last_impulse; /* p̄ */
  int first_entry;     /* of its rows of G */
  int first_stiffness;
  int mode, factored_mode;
  Vector sliding; /* p̄_t − ρ·u_t */
} ContactState;

struct ContactSolver {
  int unknowns;
  Lu lu;
  Triplets stiffness; /* Gᵀ(−∂p/∂u)G */
  bool is_factored, is_regular, is_last_round;
  Contacts *contacts;
  ContactState *states;
  double *rates, *rate_steps; /* u, and G times Newton's step */
  int capacity;
  double *solution, *step, *imbalance, *product; /* the third is b − A δv */
};

ContactSolver *contact_solver_create(int unknowns)
{
  ContactSolver *solver = ALLOCATE(1, ContactSolver);
  *solver = (ContactSolver){.unknowns = unknowns,
                            .solution = ALLOCATE(unknowns, double),
                            .step = ALLOCATE(unknowns, double),
                            .imbalance = ALLOCATE(unknowns, double),
                            .product = ALLOCATE(unknowns, double)};
  return solver;
}

PetscErrorCode contact_solver_destroy(ContactSolver *solver)
{
  if (!solver) return 0;
  const PetscErrorCode code = lu_destroy(&solver->lu);
  triplets_destroy(&solver->stiffness);
  free(solver->states);
  free(solver->rates);
  free(solver->rate_steps);
  free(solver->solution);
  free(solver->step);
  free(solver->imbalance);
  free(solver->product);
  free(solver);
  return code;
}

/* A contact's mass is estimated from A's diagonal, which is exact for a free disc. */
static void take_contacts(ContactSolver *solver, Dense matrix, bool is_last_round)
{
  const Contacts *contacts = solver->contacts;
  const int d = contacts->dimension;
  const Triplets *map = contacts->map;
  if (contacts->count >= solver->capacity) {
    solver->capacity = 2 * contacts->count + 1;
    solver->states = reallocate(solver->states, (size_t)solver->capacity, sizeof(ContactState));
    solver->rates = reallocate(solver->rates, (size_t)solver->capacity, sizeof(Vector));
    solver->rate_steps = reallocate(solver->rate_steps, (size_t)solver->capacity, sizeof(Vector));
  }
  const bool repeats_round = is_last_round && solver->is_last_round;
  solver->is_last_round = is_last_round;
  int entry = 0;
  for (int c = 0; c < contacts->count; c++) {
    const ContactPoint *point = &contacts->points[c];
    ContactState *state = &solver->states[c];
    const Vector impulse = vector_load(contacts->impulses, d, c);
    double mobility = 0;
    if (!repeats_round) *state = (ContactState){.last_impulse = impulse, .friction_limit = point->friction * impulse.x};
    state->first_entry = entry;
    for (; entry < map->count && map->entries[entry].row < d * (c + 1); entry++) {
      const Triplet *g = &map->entries[entry];
      const double diagonal = fabs(dense_row(matrix, g->column)[g->column]);
      if (g->row == d * c && diagonal > 0) mobility += g->value * g->value / diagonal;
    }
    state->mass = mobility > 0 ? 1 / mobility : 1;
    state->least_rate = fmax(point->least_rate, point->rebound - point->film_impulse * mobility);
    state->sliding = (Vector){0, impulse.y, impulse.z};
    state->mode = impulse.x > 0 ? PRESSES : OPEN;
    if (state->friction_limit > 0)
      state->mode |= vector_length(state->sliding) < (1 - 1e-6) * state->friction_limit ? STICKS : SLIDES;
    if (state->mode == OPEN) vector_store(contacts->impulses, d, c, (Vector){0});
  }
  solver->states[contacts->count].first_entry = entry;
}

/* A vector's first component is along the normal. This also notes the contact's mode. */
static Vector impulse_at(ContactState *state, Vector rate)
{
  rate.x -= state->least_rate;
  const Vector trial = vector_add_scaled(state->last_impulse, -STIFFNESS * state->mass, rate);
  state->mode = trial.x > 0 ? PRESSES : OPEN;
  state->sliding = (Vector){0, trial.y, trial.z};
  if (state->friction_limit == 0) return (Vector){fmax(trial.x, 0), 0, 0};
  const double size = vector_length(state->sliding),
               share = size > state->friction_limit ? state->friction_limit / size : 1;
  state->mode |= share == 1 ? STICKS : SLIDES;
  return (Vector){fmax(trial.x, 0), share * trial.y, share * trial.z};
}

/* Set the impulses for the rates a fraction along Newton's step. Returns their work along that step. */
static double find_impulses(ContactSolver *solver, double fraction)
{
  const Contacts *contacts = solver->contacts;
  double work = 0;
  for (int c = 0, d = contacts->dimension; c < contacts->count; c++) {
    ContactState *state = &solver->states[c];
    const double rate = solver->rates[d * c] + fraction * solver->rate_steps[d * c];
    if (state->mode == OPEN && state->last_impulse.x == 0 && rate > state->least_rate) continue; /* and stays so */
    const Vector step = vector_load(solver->rate_steps, d, c);
    const Vector impulse = impulse_at(state, vector_add_scaled(vector_load(solver->rates, d, c), fraction, step));
    vector_store(contacts->impulses, d, c, impulse);
    work += vector_dot(impulse, step);
  }
  return work;
}

/* −∂p/∂u, over ρ. In three dimensions a sliding contact's friction turns with the way that it slides. */
static double impulse_slope(const ContactState *state, int row, int column)
{
  if (row == 0 || column == 0) return row == column && (state->mode & PRESSES);
  if (!(state->mode & SLIDES)) return row == column && (state->mode & STICKS);
  const double size = vector_length(state->sliding);
  const double along = vector_component(state->sliding, row) * vector_component(state->sliding, column) / (size * size);
  return state->friction_limit / size * ((row == column) - along);
}

/* The entries are the same whatever the modes, so each contact's keep their places in the list. */
static void list_stiffness(ContactSolver *solver, int contact)
{
  const int d = solver->contacts->dimension, row = d * contact;
  ContactState *state = &solver->states[contact];
  const Triplet *entries = solver->contacts->map->entries, *first = entries + state->first_entry,
                *end = entries + state[1].first_entry;
  double slopes[MAX_DIMENSION][MAX_DIMENSION];
  for (int n = 0; n < d * d; n++) slopes[n / d][n % d] = STIFFNESS * state->mass * impulse_slope(state, n / d, n % d);
  state->factored_mode = state->mode;
  state->first_stiffness = solver->stiffness.count;
  for (const Triplet *a = first; a < end; a++)
    for (const Triplet *b = first; b < end; b++)
      if ((a->row == row) == (b->row == row) && (a->row == row || solver->contacts->points[contact].friction > 0))
        triplets_add(&solver->stiffness, a->column, b->column,
                     slopes[a->row - row][b->row - row] * a->value * b->value);
}

static void update_stiffness(ContactSolver *solver)
{
  const int count = solver->stiffness.count;
  for (int c = 0; solver->contacts && c < solver->contacts->count; c++) {
    if (solver->states[c].mode == solver->states[c].factored_mode) continue;
    solver->stiffness.count = solver->states[c].first_stiffness;
    list_stiffness(solver, c);
  }
  solver->stiffness.count = count;
}

PetscErrorCode contact_solver_prepare(ContactSolver *solver, Dense matrix, Contacts *contacts, bool is_last_round)
{
  solver->contacts = contacts;
  solver->is_factored = false;
  solver->is_regular = true;
  if (contacts) take_contacts(solver, matrix, is_last_round);
  solver->stiffness.count = 0;
  for (int c = 0; contacts && c < contacts->count; c++) list_stiffness(solver, c);
  return lu_prepare(&solver->lu, matrix, &solver->stiffness);
}

static bool modes_are_factored(const ContactSolver *solver)
{
  for (int c = 0; solver->contacts && c < solver->contacts->count; c++)
    if ((solver->states[c].mode & ~SLIDES) != (solver->states[c].factored_mode & ~SLIDES)) return false;
  return solver->is_factored;
}

PetscErrorCode contact_solver_solve_linear(ContactSolver *solver, double *vector)
{
  PetscFunctionBeginUser;
  if (!modes_are_factored(solver) && solver->is_regular) {
    update_stiffness(solver);
    PetscCall(lu_factor(&solver->lu, &solver->stiffness, &solver->is_regular));
    solver->is_factored = true;
  }
  if (solver->is_regular) PetscCall(lu_solve(&solver->lu, vector));
  PetscFunctionReturn(0);
}

/* Where the residual along the step, `free_work` − fraction·`stiffness` + the contacts' work, falls to 0. */
static double search_line(ContactSolver *solver, double free_work, double stiffness)
{
  enum { MOST_TRIES = 40 };
  double low = 0, at_low = free_work + find_impulses(solver, 0);
  double high = 1, at_high = free_work - stiffness + find_impulses(solver, 1);
  const double small = 1e-3 * at_low;
  for (int n = 0; n < MOST_TRIES && at_low > 0 && at_high < -small; n++) {
    const double fraction = n % 2 ? (low + high) / 2 : low + (high - low) * at_low / (at_low - at_high);
    const double residual = free_work - fraction * stiffness + find_impulses(solver, fraction);
    *(residual > 0 ? &low : &high) = fraction;
    *(residual > 0 ? &at_low : &at_high) = residual;
  }
  find_impulses(solver, high);
  return high;
}

/* One round. A step after which no contact has changed its mode has found the minimum. */
static PetscErrorCode minimize(ContactSolver *solver)
{
  const Contacts *contacts = solver->contacts;
  const int unknowns = solver->unknowns, rows = contacts->dimension * contacts->count;

  PetscFunctionBeginUser;
  find_impulses(solver, 0);
  for (int n = 0; n < MOST_NEWTON_STEPS && solver->is_regular; n++) {
    memcpy(solver->step, solver->imbalance, sizeof(double) * (size_t)unknowns);
    triplets_transpose_multiply_add(contacts->map, 1, contacts->impulses, solver->step);
    PetscCall(contact_solver_solve_linear(solver, solver->step));
    memset(solver->rate_steps, 0, sizeof(double) * (size_t)rows);
    lu_multiply(&solver->lu, solver->step, solver->product);
    triplets_multiply_add(contacts->map, 1, solver->step, solver->rate_steps);
    const double fraction = search_line(solver, dense_dot(unknowns, solver->step, solver->imbalance),
                                        dense_dot(unknowns, solver->step, solver->product));
    dense_add_scaled(unknowns, fraction, solver->step, solver->solution);
    dense_add_scaled(unknowns, -fraction, solver->product, solver->imbalance);
    dense_add_scaled(rows, fraction, solver->rate_steps, solver->rates);
    if (modes_are_factored(solver)) break;
  }
  PetscFunctionReturn(0);
}

/* Take the impulses as p̄. Returns whether they were that already. */
static bool next_round(ContactSolver *solver)
{
  const Contacts *contacts = solver->contacts;
  double change = 0, size = 0;
  for (int c = 0; c < contacts->count; c++) {
    ContactState *state = &solver->states[c];
    const Vector impulse = vector_load(contacts->impulses, contacts->dimension, c);
    const double limit = contacts->points[c].friction * impulse.x;
    const double excess =
        state->mode & STICKS ? vector_length(state->sliding) - limit : fabs(limit - state->friction_limit);
    change = fmax(change, fmax(vector_distance(impulse, state->last_impulse) / STIFFNESS, excess) / state->mass);
    size = fmax(size, vector_length(impulse) / state->mass);
    state->last_impulse = impulse;
    state->friction_limit = limit;
  }
  return change <= TOLERANCE * size;
}

PetscErrorCode contact_solver_solve(ContactSolver *solver, double *vector)
{
  const Contacts *contacts = solver->contacts;

  PetscFunctionBeginUser;
  if (!contacts) PetscFunctionReturn(contact_solver_solve_linear(solver, vector));
  PetscCall(PetscArraycpy(solver->imbalance, vector, solver->unknowns));
  PetscCall(PetscArrayzero(solver->solution, solver->unknowns));
  PetscCall(PetscArraycpy(solver->rates, contacts->velocities, contacts->dimension * contacts->count));
  PetscCall(PetscArrayzero(solver->rate_steps, contacts->dimension * contacts->count));
  for (int round = 0; round < MOST_ROUNDS; round++) {
    PetscCall(minimize(solver));
    if (solver->is_last_round || next_round(solver)) break;
  }
  PetscCall(PetscArraycpy(vector, solver->solution, solver->unknowns));
  PetscFunctionReturn(0);
}

bool contact_solver_is_regular(const ContactSolver *solver)
{
  return solver->is_regular;
}
