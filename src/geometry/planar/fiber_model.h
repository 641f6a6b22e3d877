/* Fibres as a network: points with mass, joined by springs and bends and held by tethers. It is made from a family of
 * curves, or read from the files of another immersed-boundary code. Knows no fluid and no MPI. */
#pragma once

#include "shape.h"
#include "text/waveform.h"

enum { FIBER_MAX_POINTS = 4000000, SPRING_DEGREE = 3 };

/* The default distance between points, in cells. */
#define FIBER_MARKER_SPACING 0.5

/* Its tension is Σ stiffness[n]·eⁿ⁺¹, where e is its length less the rest length. */
typedef struct {
  int point[2];
  double rest_length, stiffness[SPRING_DEGREE];
} FiberSpring;

typedef enum {
  BEND_DIFFERENCE, /* energy ½k·|X₀ − 2X₁ + X₂ − rest|², with `rest` in the body's frame */
  BEND_CROSS,      /* energy ½k·((X₁ − X₀) × (X₂ − X₁) − rest.x)², which turning does not change */
  BEND_IB2D        /* BEND_CROSS with the forces on X₀ and X₂ reversed, as IB2d applies them */
} BendKind;

typedef struct {
  int point[3];
  BendKind kind;
  double stiffness;
  Vec2 rest;
} FiberBend;

/* A spring and a dashpot from a point to its first place in the body's frame. */
typedef struct {
  int point;
  double stiffness, damping;
} FiberTether;

typedef struct {
  Vec2 *position; /* in the body's frame, fibre after fibre */
  double *mass;
  FiberSpring *springs;
  FiberBend *bends;
  FiberTether *tethers;
  int point_count, spring_count, bend_count, tether_count;
  int fiber_count; /* each has the same number of points; a network from files counts as one */
  bool closed;
} FiberModel;

/* Points at the origin with no mass, as one open fibre, and no room for links. */
FiberModel *fiber_model_create(int point_count);
void fiber_model_destroy(FiberModel *model);

/* With the points at `position`: the last fibre, which stands for the body; and the mean of the areas that the fibres
 * enclose, which is 0 if they are open. The caller destroys the outline. */
Outline fiber_model_outline(const FiberModel *model, const Vec2 *position);
double fiber_model_area(const FiberModel *model, const Vec2 *position);

typedef enum {
  FIBER_STIFFNESS,
  FIBER_CUBIC_STIFFNESS,
  FIBER_REST_LENGTH,
  FIBER_BENDING,
  FIBER_MASS,
  FIBER_TETHER,
  FIBER_PROPERTY_COUNT
} FiberProperty;

/* As users spell them. */
extern const char *const fiber_property_names[FIBER_PROPERTY_COUNT];

/* Curves X(s, η), with s along each and 0 < η < 1 across them (Mori & Peskin 2008, §2). For each unit of s and η the
 * energy is ½·stiffness·e² + ⅓·cubic_stiffness·e³ + ½·bending·|∂²X/∂s²|² + ½·tether·|X − X(0)|², where
 * e = |∂X/∂s| − rest_length·|∂X(0)/∂s|. */
typedef struct {
  const Outline *outline; /* one fibre, with s its arc length; or NULL, and then: */
  Expression *curve[2];   /* x and y in s and η */
  double span;            /* of s */
  bool closed;

  int fiber_count, point_count; /* the latter for each fibre; 0 chooses them by `spacing` */
  double spacing;               /* the largest distance between neighbours */

  Expression *property[FIBER_PROPERTY_COUNT]; /* in s and η; NULL stands for zero */
  bool bent_at_rest;                          /* whether bending is measured from the first shape */
  double end_tethers[2];                      /* stiffnesses at the ends of open fibres, for each unit of η */
} FiberFamily;

/* Returns NULL, with the cause in `found`, placed at `where`. */
FiberModel *fiber_model_from_family(const FiberFamily *family, Location where, Diagnostics *found);

typedef enum { DIALECT_IB2D, DIALECT_PYIB2D, DIALECT_IBAMR } FiberDialect;
typedef enum { FILE_VERTEX, FILE_SPRING, FILE_BEAM, FILE_TARGET, FIBER_FILE_COUNT } FiberFileKind;

typedef struct {
  FiberDialect dialect;
  double ib2d_spacing; /* of the grid that an IB2d model was made for: it multiplies every force by half of this */
  const char *path[FIBER_FILE_COUNT]; /* names for messages */
  const char *text[FIBER_FILE_COUNT]; /* decoded; NULL for a file of links that the model lacks */
} FiberFiles;

/* Returns NULL if, and only if, `found` gained an error. */
FiberModel *fiber_model_from_files(const FiberFiles *files, Diagnostics *found);

/* The same, with one stiffness for every link in a file, wherever `uniform` is not 0. */
FiberModel *fiber_model_with_stiffness(const FiberFiles *files, const double uniform[FIBER_FILE_COUNT],
                                       Diagnostics *found);

/* As users spell the keys that give those. */
extern const char *const fiber_stiffness_names[FIBER_FILE_COUNT];
