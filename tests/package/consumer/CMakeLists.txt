cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(LINPROBE_SOURCE)
  include(FetchContent)
  FetchContent_Declare(linprobe SOURCE_DIR ${LINPROBE_SOURCE})
  FetchContent_MakeAvailable(linprobe)
else()
  find_package(linprobe 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE linprobe::linprobe)
