sipigw_module(store USES trunk LIBRARIES Threads::Threads SOURCES
  blocked_circuits.cpp
  file_writer.cpp)
