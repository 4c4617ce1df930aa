find_package(nlohmann_json 3.11 REQUIRED)
find_package(spdlog REQUIRED)

sipigw_module(ops
  SOURCES
    control_client.cpp
    control_server.cpp
    json.cpp
    json_text.cpp
    log_sink.cpp
  USES net
  LIBRARIES nlohmann_json::nlohmann_json spdlog::spdlog Threads::Threads)
