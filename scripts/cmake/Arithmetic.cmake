# Alula relies on IEEE arithmetic: it tests for NaN and infinity, and chooses the order of its sums. Intel's compilers
# give that up by default, and so does a site's CFLAGS with -ffast-math or -Ofast. These options come after CFLAGS, so
# they win. The linker gets them too, or it would add code that flushes small numbers to zero.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  set(ieee_options -fno-fast-math -fno-unsafe-math-optimizations)
elseif(CMAKE_C_COMPILER_ID MATCHES "^Intel")
  set(ieee_options -fp-model=precise)
elseif(CMAKE_C_COMPILER_ID MATCHES "Clang")
  set(ieee_options -fno-fast-math)
elseif(CMAKE_C_COMPILER_ID MATCHES "^(NVHPC|PGI)$")
  set(ieee_options -Kieee)
endif()
add_compile_options(${ieee_options} -fno-math-errno)
add_link_options(${ieee_options})
