// CLI11 is slow to compile, so only this file includes it.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>

#include "sipigw/config/load.hpp"
#include "sipigw/daemon/run.hpp"

int main(int argc, char** argv) try {
  constexpr int usage_error = 2;
  std::string file;
  bool only_check = false;

  CLI::App app(
      "sipigw carries calls between SIP and ISUP. It runs in the foreground and logs to stderr.",
      "sipigw");
  app.add_option("-c,--config", file, "The configuration file")->type_name("FILE")->required();
  app.add_flag("--check", only_check, "Report every error in the file, and start nothing");
  app.add_flag_callback(
      "--schema",
      [] {
        std::puts(sipigw::config::schema().c_str());
        throw CLI::Success();  // as for --version, before the lack of -c is noticed
      },
      "Print a JSON Schema of the file, for editors");
  app.set_version_flag("--version", "sipigw " SIPIGW_VERSION);
  app.footer(
      "SIGTERM and SIGINT stop it, and keep answered calls for the next start.\nSIGHUP reads the "
      "file again.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : usage_error;
  }
  return only_check ? sipigw::daemon::check(file) : sipigw::daemon::run(file);
} catch (const std::exception& error) {
  std::fprintf(stderr, "sipigw: %s\n", error.what());
  return 1;
}
