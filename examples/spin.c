/* Spin the cylinder of wake-control.yaml one way and then, from the same state, the other, and print its lift.
 *
 *     cc spin.c $(pkg-config --cflags --libs alula) -o spin && ./spin wake-control.yaml */
#include <alula/alula.h>
#include <stdio.h>

static AlulaStatus try_spin(AlulaSimulation *simulation, const AlulaState *start, double spin)
{
  double lift = 0;
  AlulaStatus status = alula_restore(simulation, start);
  if (!status) status = alula_set_input(simulation, "spin", spin);
  if (!status) status = alula_step(simulation, 40);
  if (!status) status = alula_get_value(simulation, "cl", &lift);
  if (!status) printf("spin %g: cl %.6f at t = %g\n", spin, lift, alula_time(simulation));
  return status;
}

int main(int count, char **arguments)
{
  const AlulaOptions options = {.size = sizeof options, .case_path = count > 1 ? arguments[1] : "wake-control.yaml"};
  AlulaSimulation *simulation = NULL;
  AlulaState *start = NULL;
  AlulaStatus status = alula_create(&options, &simulation);
  if (!status) status = alula_save(simulation, &start);
  if (!status) status = try_spin(simulation, start, 1);
  if (!status) status = try_spin(simulation, start, -1);
  if (status) (void)fprintf(stderr, "%s\n", alula_error_message());
  alula_state_destroy(start);
  (void)alula_destroy(simulation);
  return (int)status;
}
