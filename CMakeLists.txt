# The developer's build, run by cmake-js. Releases come from binding.gyp.
cmake_minimum_required(VERSION 3.19)
project(hashframe LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(HASHFRAME_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
option(HASHFRAME_FUZZ "Build the programs in test/native, with clang" OFF)

function(native_inputs variable)
  execute_process(COMMAND node scripts/native-inputs.cjs ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE lines OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" lines "${lines}")
  set(${variable} ${lines} PARENT_SCOPE)
endfunction()

native_inputs(CORE_SOURCES core)
native_inputs(BINDING_SOURCES binding)
native_inputs(XXHASH_DIR xxhash)
native_inputs(NAPI_DIR napi)

if(NOT MSVC)
  add_compile_options(-Wall -Wextra -Werror -ffp-contract=off)
endif()
if(HASHFRAME_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "")
  add_compile_options(-O1 -g1 -fsanitize=${HASHFRAME_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${HASHFRAME_SANITIZE})
endif()

# The core knows nothing of Node, so plain CMake builds it alone.
find_package(Threads REQUIRED)
add_library(hashframe_core STATIC ${CORE_SOURCES})
target_include_directories(hashframe_core PUBLIC native)
target_include_directories(hashframe_core SYSTEM PUBLIC ${XXHASH_DIR})
target_link_libraries(hashframe_core PUBLIC Threads::Threads)

if(CMAKE_JS_VERSION)
  add_library(hashframe SHARED ${BINDING_SOURCES} ${CMAKE_JS_SRC})
  set_target_properties(hashframe PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(hashframe SYSTEM PRIVATE ${CMAKE_JS_INC} ${NAPI_DIR})
  target_compile_definitions(hashframe PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(hashframe PRIVATE hashframe_core ${CMAKE_JS_LIB})
endif()

if(HASHFRAME_FUZZ)
  foreach(program fuzz_csv fuzz_json fuzz_buffers seeding)
    add_executable(${program} test/native/${program}.cc)
    target_link_libraries(${program} PRIVATE hashframe_core)
    if(program MATCHES "^fuzz_")
      target_link_options(${program} PRIVATE -fsanitize=fuzzer)
    endif()
  endforeach()
endif()
