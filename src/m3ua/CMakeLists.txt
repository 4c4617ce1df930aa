sipigw_module(m3ua USES base SOURCES
  mtp.cpp)
