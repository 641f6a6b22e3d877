# libalula: the functions of include/alula/alula.h, and no other symbol. The program holds the same code itself, since
# its other commands use the layers below. The soname changes only if a released function must.
file(GLOB api_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/api/*.c)
set(exports ${PROJECT_SOURCE_DIR}/src/api/exports.map)
add_library(libalula SHARED ${api_sources})
set_target_properties(libalula PROPERTIES OUTPUT_NAME alula EXPORT_NAME alula VERSION ${PROJECT_VERSION} SOVERSION 0
                      LINK_DEPENDS ${exports} INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(libalula PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(libalula PRIVATE alula_run Threads::Threads)
target_link_options(libalula PRIVATE LINKER:--version-script=${exports})
