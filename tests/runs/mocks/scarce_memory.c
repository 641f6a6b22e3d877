/* Memory that runs out at the last write. Load it with LD_PRELOAD. Once the file $SCARCE_AFTER exists, the process is
 * refused every aligned block of over $SCARCE_BYTES bytes. */
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
  const char *after = getenv("SCARCE_AFTER"), *bytes = getenv("SCARCE_BYTES");
  if (after && bytes && size > strtoul(bytes, NULL, 10) && access(after, F_OK) == 0) return ENOMEM;
  int (*next)(void **, size_t, size_t) = (int (*)(void **, size_t, size_t))dlsym(RTLD_NEXT, "posix_memalign");
  return next(memptr, alignment, size);
}
