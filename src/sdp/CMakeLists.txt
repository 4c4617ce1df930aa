sipigw_module(sdp USES base SOURCES
  parse.cpp
  session.cpp
  stream.cpp
  write.cpp)
