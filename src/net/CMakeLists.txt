find_package(Boost 1.74 REQUIRED)

sipigw_module(net USES base m3ua LIBRARIES Boost::headers Threads::Threads SOURCES
  event_loop.cpp)
