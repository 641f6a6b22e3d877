/* Moreau's midpoint rule for contact (Moreau 1988). The gaps g and the
 * directions are found once, where the bodies would be in mid-step at their first velocities. The next step's middle
 * is Δt·v⁺ further on, so a gap whose rate at the step's end is u⁺ stays open if
 *
 *     u⁺ ≥ −g/Δt.
 *
 * That brings two bodies to rest on each other in two steps, exactly and with no chatter. With a restitution e, a gap
 * that its first rate u would close has u⁺ ≥ −e·u instead. An impulse p does the work p·(u + u⁺)/2, which is not
 * positive under either rule. */
#include "contact.h"

#include <string.h>

#include "encounters.h"
#include "lubrication.h"

/* In cells: an overlap that is past mending. */
static const double DEEPEST = 0.5;

/* Where a rigid surface slopes by more than this to the other, it cannot come to touch within a step. */
static const double STEEPEST = 0.05;

/* Of the smaller body's size, unless the case gives a length. */
static const double ROUGHNESS = 0.005;

/* Two material points that face each other. */
typedef struct {
  const Link *source, *target; /* the target is NULL for a side */
  Vec2 from, to, normal;
  Vec2 velocities[2]; /* of the two, in mid-step */
  double key;         /* names it from step to step; the keys of one pair's neighbouring points differ by 1 */
  double damping;     /* of a film */
  bool was_pressed;   /* in the last step */
} Touch;

/* Each has `rows` of the relative velocity, which is map·v⁺ + known. */
typedef struct {
  Touch *items;
  int count, capacity, rows;
  Triplets map;
  double *known, *velocities;
} Touches;

typedef struct {
  double key;
  double impulse[2]; /* over the step's length */
} PastContact;

struct ContactSet {
  ContactSurface *surfaces;
  GapProfile profile;
  Touches touches, films;
  ContactPoint *points;
  Contacts contacts;
  double reach; /* how far a gap can close in this step */
  Collision deepest;
  double depth;
  PastContact *past; /* those that pressed in the last step, by key */
  int past_count, past_capacity;
};

ContactSet *contact_create(const Structure *structure)
{
  if (!structure->parameters.contact.is_on) return NULL;
  ContactSet *set = ALLOCATE(1, ContactSet);
  *set = (ContactSet){.surfaces = surfaces_create(structure),
                      .touches.rows = 2,
                      .films.rows = 1,
                      .past_capacity = structure->markers.constrained};
  set->past = ALLOCATE(set->past_capacity, PastContact);
  return set;
}

static void touches_destroy(Touches *touches)
{
  free(touches->items);
  free(touches->known);
  free(touches->velocities);
  triplets_destroy(&touches->map);
}

void contact_destroy(Structure *structure)
{
  ContactSet *set = structure->contact;
  if (!set) return;
  surfaces_destroy(set->surfaces, structure->body_count);
  gap_profile_destroy(&set->profile);
  touches_destroy(&set->touches);
  touches_destroy(&set->films);
  free(set->points);
  free(set->contacts.impulses);
  free(set->past);
  free(set);
}

static Vec2 side_velocity(const Structure *structure, int side)
{
  Waveform *speed = structure->parameters.walls[side / 2][side % 2].speed;
  const double along = speed ? waveform_value(speed, structure->step.time + structure->step.dt) : 0;
  return side / 2 == 0 ? (Vec2){0, along} : (Vec2){along, 0};
}

/* The rows are along the normal, and then across it. Returns the first one's entries that are not rounding. */
static int add_touch(const Structure *structure, Touches *touches, const Encounter *encounter, int side,
                     const GapSample *sample)
{
  if (touches->count == touches->capacity) {
    touches->capacity = 2 * touches->capacity + 16;
    touches->items = reallocate(touches->items, (size_t)touches->capacity, sizeof(Touch));
    touches->known = reallocate(touches->known, (size_t)touches->capacity, touches->rows * sizeof(double));
    touches->velocities = reallocate(touches->velocities, (size_t)touches->capacity, touches->rows * sizeof(double));
  }
  const Skin *source = encounter->source, *target = encounter->target;
  const Touch touch = {source->link,
                       target ? target->link : NULL,
                       sample->from.position,
                       sample->to.position,
                       sample->normal,
                       .velocities = {skin_velocity(source, sample->from),
                                      target ? skin_velocity(target, sample->to) : side_velocity(structure, side)}};
  int moved = 0;
  for (int k = 0; k < touches->rows; k++) {
    const int row = touches->rows * touches->count + k, first = touches->map.count;
    const Vec2 direction = k == 0 ? touch.normal : vec2_perpendicular(touch.normal);
    skin_map(source, sample->from, direction, row, &touches->map);
    if (target) skin_map(target, sample->to, vec2_scale(-1, direction), row, &touches->map);
    touches->known[row] = touches->velocities[row] =
        vec2_dot(vec2_sub(touch.velocities[0], touch.velocities[1]), direction);
    for (const Triplet *entry = touches->map.entries + first; entry < touches->map.entries + touches->map.count;
         entry++) {
      touches->known[row] -= entry->value * structure->velocities[entry->column];
      const bool is_turn = entry->column < structure->joint_count && fabs(entry->value) < 1e-3;
      moved += k == 0 && fabs(entry->value) > 1e-6 * (is_turn ? fmin(encounter->cell, 1) : 1);
    }
  }
  touches->items[touches->count++] = touch;
  return moved;
}

static void drop_last(Touches *touches)
{
  touches->count--;
  while (touches->map.count > 0 && touches->map.entries[touches->map.count - 1].row >= touches->rows * touches->count)
    touches->map.count--;
}

static double key_of(const Structure *structure, const Encounter *encounter, int side, const GapSample *sample)
{
  const double points = 1 << 24, targets = structure->body_count + SIDE_COUNT;
  const double target = encounter->target ? (double)(SIDE_COUNT + encounter->target->link - structure->links) : side;
  return (((double)(encounter->source->link - structure->links) * targets + target) * 4 + 2 * encounter->is_reverse +
          sample->is_least) *
             points +
         sample->point + 2;
}

/* The place of least gap travels over the surface. */
static const PastContact *find_past(const ContactSet *set, double key, double leeway)
{
  int low = 0, high = set->past_count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (set->past[middle].key < key - leeway)
      low = middle + 1;
    else
      high = middle;
  }
  return low < set->past_count && set->past[low].key <= key + leeway ? &set->past[low] : NULL;
}

/* Bodies that overlap are eased apart, and faster if they would otherwise end the step deep in each other. That must
 * not throw them, however short the step: it may only turn their approach round, as on a curved wall. Beyond the slop
 * it may also take a little from their sliding. */
static double least_rate(double gap, double slop, double dt, const double rates[2])
{
  if (gap >= 0) return -gap / dt;
  const double most = fmax(-rates[0], 0) + (gap < -slop ? STEEPEST * fabs(rates[1]) : 0);
  return fmin(fmax(-gap, -2 * (gap + slop)) / dt, most);
}

/* A point beside the place of least gap only seems to run into the other surface, along its tangent. */
static void add_contact(Structure *structure, const Encounter *encounter, int side, const GapSample *sample,
                        const Film *film)
{
  ContactSet *set = structure->contact;
  const ContactSpec *spec = &structure->parameters.contact;
  const double dt = structure->step.dt, slop = CONTACT_SLOP * encounter->cell;
  const int index = set->touches.count, capacity = set->touches.capacity;
  const bool can_move = add_touch(structure, &set->touches, encounter, side, sample) > 0;
  if (set->touches.capacity != capacity) {
    set->points = reallocate(set->points, (size_t)set->touches.capacity, sizeof(ContactPoint));
    set->contacts.impulses = reallocate(set->contacts.impulses, (size_t)set->touches.capacity, sizeof(Vec2));
  }
  if (!can_move) {
    drop_last(&set->touches);
    return;
  }
  const double *rates = &set->touches.velocities[2 * index], rate = rates[0];
  const bool is_nearest = sample->is_least || sample->is_corner;
  ContactPoint *point = &set->points[index];
  *point = (ContactPoint){.least_rate =
                              least_rate(sample->gap + (is_nearest ? 0 : fmin(slop, fabs(rate) * dt)), slop, dt, rates),
                          .rebound = -INFINITY,
                          .friction = film->is_mirrored ? 0 : spec->friction};
  if (is_nearest && spec->restitution > 0 && rate < 0 && sample->gap + dt * rate < 0) {
    point->rebound = -spec->restitution * rate;
    point->film_impulse = (1 + spec->restitution) * film_impulse(film, fmax(sample->gap, 0));
  }
  Touch *touch = &set->touches.items[index];
  touch->key = key_of(structure, encounter, side, sample);
  const PastContact *past = find_past(set, touch->key, sample->is_least ? 2 : 0);
  touch->was_pressed = past && rate * dt > -slop;
  for (int k = 0; k < 2; k++) set->contacts.impulses[2 * index + k] = past ? dt * past->impulse[k] : 0;
}

static void add_damper(Structure *structure, const Encounter *encounter, int side, const GapSample *sample,
                       double damping)
{
  Touches *films = &structure->contact->films;
  add_touch(structure, films, encounter, side, sample);
  films->items[films->count - 1].damping = damping;
}

/* The film is taken as it will be when the step ends. On a rigid body it acts at its centre of pressure, so as not to
 * resist rolling. */
static void add_film(Structure *structure, const Encounter *encounter, int side, const Film *film)
{
  const GapSample *samples = film->samples, *nearest = samples;
  for (int n = 0; n < film->count; n++)
    if (samples[n].gap < nearest->gap) nearest = &samples[n];
  if (nearest->gap > film->resolved_gap + structure->contact->reach / 4 || film->viscosity == 0) return;
  const Vec2 other = encounter->target ? skin_velocity(encounter->target, nearest->to) : (Vec2){0, 0};
  const double rate = vec2_dot(vec2_sub(skin_velocity(encounter->source, nearest->from), other), nearest->normal);
  double *shares = reallocate(NULL, (size_t)film->count, sizeof(double));
  const double damping = film_resistance(film, fmax(rate * structure->step.dt / 2, -fmax(nearest->gap, 0)), shares);
  for (int n = 0; n < film->count && encounter->source->link->kind; n++)
    if (shares[n] > 0) add_damper(structure, encounter, side, &samples[n], shares[n]);
  if (damping > 0 && !encounter->source->link->kind) {
    const GapSample middle = film_centre(encounter, film, shares, damping);
    add_damper(structure, encounter, side, &middle, damping);
  }
  free(shares);
}

static Film film_of(const Structure *structure, const Encounter *encounter, int side, int first, int end)
{
  const StructureParameters *parameters = &structure->parameters;
  const double size = fmin(encounter->source->size, encounter->target ? encounter->target->size : INFINITY);
  const bool is_mirrored = side >= 0 && parameters->walls[side / 2][side % 2].kind == WALL_SLIP;
  return (Film){structure->contact->profile.samples + first,
                end - first,
                parameters->fluid_density * parameters->viscosity,
                parameters->contact.roughness > 0 ? parameters->contact.roughness : ROUGHNESS * size,
                (side < 0 || is_mirrored ? RESOLVED_GAP : RESOLVED_WALL_GAP) * parameters->cell,
                is_mirrored};
}

static void note_depth(const Structure *structure, const Encounter *encounter, int side, const GapSample *sample)
{
  ContactSet *set = structure->contact;
  if (!(-sample->gap > set->depth)) return;
  const int source = (int)(encounter->source->link - structure->links);
  const int target = encounter->target ? (int)(encounter->target->link - structure->links) : source;
  set->depth = -sample->gap;
  set->deepest = (Collision){true,
                             side < 0 ? COLLISION_OVERLAP : COLLISION_WALL,
                             {source < target ? source : target, source < target ? target : source},
                             vector_of(sample->from.position)};
}

/* Off a corner, that corner's own sample stands for a smooth surface. */
static bool may_touch(const Encounter *encounter, const GapSample *sample)
{
  if (sample->is_corner) return true;
  if (sample->meets_corner) return false;
  if (sample->is_least) return !encounter->is_reverse;
  return encounter->source->link->kind ? sample->facing > 0 : sample->facing > 0 && fabs(sample->slope) < STEEPEST;
}

static void visit(void *context, const Encounter *encounter, int side)
{
  Structure *structure = context;
  ContactSet *set = structure->contact;
  gap_profile_fill(&set->profile, encounter);
  for (int first = 0, end; first < set->profile.count; first = end) {
    end = gap_profile_run_end(&set->profile, first);
    const Film film = film_of(structure, encounter, side, first, end);
    for (const GapSample *sample = film.samples; sample < film.samples + film.count; sample++) {
      note_depth(structure, encounter, side, sample);
      if (sample->gap < set->reach && may_touch(encounter, sample))
        add_contact(structure, encounter, side, sample, &film);
    }
    if (!encounter->is_reverse) add_film(structure, encounter, side, &film);
  }
}

/* Two bodies may meet head on, or one may be thrown at twice the speed of another. Any may start from rest. */
static double find_reach(const Structure *structure)
{
  double squared_speed = 0;
  for (int m = 0; m < structure->markers.constrained; m++) {
    const double squared = vec2_dot(structure->marker_velocities[m], structure->marker_velocities[m]);
    if (squared > squared_speed) squared_speed = squared;
  }
  return structure->parameters.cell / 2 + 2 * structure->step.dt * sqrt(squared_speed);
}

void contact_find(Structure *structure)
{
  ContactSet *set = structure->contact;
  set->touches.count = set->touches.map.count = set->films.count = set->films.map.count = 0;
  set->depth = 0;
  set->reach = find_reach(structure);
  encounters_visit(structure, set->surfaces, RESOLVED_WALL_GAP * structure->parameters.cell + set->reach, visit,
                   structure);
  set->contacts = (Contacts){
      2, set->touches.count, set->points, &set->touches.map, set->touches.velocities, set->contacts.impulses};
}

static void follow(Touches *touches, const double *velocities)
{
  if (touches->count == 0) return;
  memcpy(touches->velocities, touches->known, sizeof(double) * (size_t)(touches->rows * touches->count));
  triplets_multiply_add(&touches->map, 1, velocities, touches->velocities);
}

void contact_follow(Structure *structure)
{
  if (!structure->contact) return;
  follow(&structure->contact->touches, structure->velocities);
  follow(&structure->contact->films, structure->velocities);
}

Contacts *structure_contacts(Structure *structure)
{
  return structure->contact && structure->contact->contacts.count > 0 ? &structure->contact->contacts : NULL;
}

/* Δt·c·u⁺ */
void contact_assemble(const Structure *structure, const ResidualAssembly *assembly)
{
  if (!structure->contact) return;
  const Touches *films = &structure->contact->films;
  const Triplet *const last = films->map.entries + films->map.count;
  for (const Triplet *first = films->map.entries, *end; first < last; first = end) {
    const double damping = structure->step.dt * films->items[first->row].damping;
    for (end = first; end < last && end->row == first->row;) end++;
    for (const Triplet *a = first; a < end; a++) {
      assembly->residual[a->column] += damping * a->value * films->velocities[a->row];
      for (const Triplet *b = first; b < end; b++)
        triplets_add(assembly->tangent, a->column, b->column, damping * a->value * b->value);
    }
  }
}

static void push(Structure *structure, const Touch *touch, Vec2 force, bool is_film)
{
  for (int side = 0; side < (touch->target ? 2 : 1); side++) {
    Link *link = &structure->links[(side ? touch->target : touch->source) - structure->links];
    PlanarLoads *loads = is_film ? &link->film_loads : &link->contact_loads;
    const Vec2 own = vec2_scale(side ? -1 : 1, force);
    const Vec2 origin = point_between(link->accepted.frame.pose.origin, link->trial.frame.pose.origin, 0.5);
    loads->force = vec2_add(loads->force, own);
    loads->torque += vec2_cross(vec2_sub(side ? touch->to : touch->from, origin), own);
    loads->power += vec2_dot(own, touch->velocities[side]);
  }
}

static void mark_struck(Structure *structure, const Touch *touch)
{
  structure->links[touch->source - structure->links].body.was_struck = true;
  if (touch->target) structure->links[touch->target - structure->links].body.was_struck = true;
}

static int compare_keys(const void *a, const void *b)
{
  const double first = ((const PastContact *)a)->key, second = ((const PastContact *)b)->key;
  return (first > second) - (first < second);
}

void contact_end_step(Structure *structure)
{
  ContactSet *set = structure->contact;
  if (!set) return;
  const double dt = structure->step.dt;
  for (Link *link = structure->links; link < structure->links + structure->body_count; link++) {
    link->film_loads = link->contact_loads = (PlanarLoads){0};
    link->body.was_struck = false;
  }
  for (int n = 0; n < set->films.count; n++) {
    const Touch *film = &set->films.items[n];
    push(structure, film, vec2_scale(-film->damping * set->films.velocities[n], film->normal), true);
  }
  set->past_count = 0;
  for (int n = 0; n < set->touches.count; n++) {
    const Touch *touch = &set->touches.items[n];
    const Vec2 force = {set->contacts.impulses[2 * n] / dt, set->contacts.impulses[2 * n + 1] / dt};
    if ((force.x > 0) != touch->was_pressed) mark_struck(structure, touch);
    if (!(force.x > 0)) continue;
    push(structure, touch, vec2_turn(force, touch->normal), false);
    if (set->past_count < set->past_capacity)
      set->past[set->past_count++] = (PastContact){touch->key, {force.x, force.y}};
  }
  qsort(set->past, (size_t)set->past_count, sizeof(PastContact), compare_keys);
}

Collision contact_find_collision(Structure *structure, bool at_start)
{
  const ContactSet *set = structure->contact;
  if (at_start) {
    structure->step.dt = 0; /* so that it looks no way ahead */
    contact_find(structure);
  }
  return set->depth > (at_start ? CONTACT_SLOP : DEEPEST) * structure->parameters.cell ? set->deepest : (Collision){0};
}

int contact_state_size(const ContactSet *set)
{
  return set ? 1 + set->past_capacity * (int)(sizeof(PastContact) / sizeof(double)) : 0;
}

void contact_save(const ContactSet *set, double *state)
{
  if (!set) return;
  memset(state, 0, sizeof(double) * (size_t)contact_state_size(set));
  state[0] = set->past_count;
  memcpy(state + 1, set->past, sizeof(PastContact) * (size_t)set->past_count);
}

void contact_load(ContactSet *set, const double *state)
{
  if (!set) return;
  set->past_count = (int)fmin(fmax(state[0], 0), set->past_capacity);
  memcpy(set->past, state + 1, sizeof(PastContact) * (size_t)set->past_count);
}
