sipigw_module(bicc USES isup sdp SOURCES
  application_transport.cpp
  codecs.cpp
  describe.cpp
  elements.cpp
  ipbcp.cpp)
