# `cpack` in the build folder makes a .deb. Its dependencies come from the libraries that are linked.
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE RENAME copyright TYPE DOC)
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ladle authors")
set(CPACK_PACKAGE_DESCRIPTION "A command and a C++20 library that sample records in one forward pass.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcurl4, libexpat1, libssl3")  # They are loaded on demand.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuplot-nox)
include(CPack)
