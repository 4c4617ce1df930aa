sipigw_module(m3ua USES base SOURCES
  application_server.cpp
  asp.cpp
  decoder.cpp
  encoder.cpp
  link.cpp
  message.cpp
  mtp.cpp
  remote_asp.cpp
  signalling_gateway.cpp
  signalling_point.cpp)
