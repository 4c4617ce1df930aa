find_package(fmt REQUIRED)

sipigw_module(base SOURCES
  bytes.cpp
  endpoint.cpp
  fault_log.cpp
  log.cpp
  subnet.cpp
  load_shedder.cpp
  text.cpp
  timer_wheel.cpp)
target_link_libraries(sipigw_base PUBLIC fmt::fmt)
