# The compiler enforces the layers. src/ is on no include path. Instead each library has a folder in the build tree with
# links to its headers, which only the libraries that link it are given, so that "flow/flow.h" is found by those alone.
#
#   alula_library(FOLDER LINKS libraries that its headers need  USES those that only its sources do  HIDDEN subfolders)
function(alula_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 library "" "" "LINKS;USES;HIDDEN")
  set(root ${PROJECT_SOURCE_DIR}/src)
  set(layer ${PROJECT_BINARY_DIR}/layers/${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/${folder}/*.c)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${root} ${root}/${folder}/*.h)
  foreach(hidden IN LISTS library_HIDDEN)
    list(FILTER headers EXCLUDE REGEX "^${folder}/${hidden}/")
  endforeach()

  file(REMOVE_RECURSE ${layer})
  foreach(header IN LISTS headers)
    get_filename_component(directory ${layer}/${header} DIRECTORY)
    file(MAKE_DIRECTORY ${directory})
    file(CREATE_LINK ${root}/${header} ${layer}/${header} SYMBOLIC)
  endforeach()

  add_library(alula_${folder} STATIC ${sources})
  target_include_directories(alula_${folder} PUBLIC ${layer})
  target_link_libraries(alula_${folder} PUBLIC ${library_LINKS} PRIVATE ${library_USES})
endfunction()
