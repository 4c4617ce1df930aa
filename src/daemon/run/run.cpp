#include "sipigw/daemon/run.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "../monitoring/monitoring.hpp"
#include "folders.hpp"
#include "pair.hpp"
#include "signals.hpp"
#include "sipigw/config/load.hpp"

namespace sipigw::daemon {
namespace {

void print_to_stderr(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) {
    std::fprintf(stderr, "%s\n", line.c_str());
  }
}

Outcome run_node(config::Config config, const std::string& file, ops::LogSink& log) {
  if (Outcome prepared = prepare_folders(config.node); !prepared) {
    return prepared;
  }
  if (config.store.kind == config::StoreKind::redis) {
    return run_as_one_of_a_pair(std::move(config), file, log);
  }
  const auto served = serve(config, file, nullptr, log);
  return served ? Outcome(Done{}) : served.error();
}

}  // namespace

int check(const std::string& file) {
  const config::Loaded loaded = config::load(file, config::for_running);
  print_to_stderr(loaded.errors);
  print_to_stderr(loaded.warnings);
  if (!loaded.config) {
    return EXIT_FAILURE;
  }
  std::printf("%s is valid\n", file.c_str());
  return EXIT_SUCCESS;
}

int run(const std::string& file) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  mask_signals(SIG_BLOCK, {SIGHUP});
  config::Loaded loaded = config::load(file, config::for_running);
  if (!loaded.config) {
    print_to_stderr(loaded.errors);
    return EXIT_FAILURE;
  }
  mask_signals(SIG_BLOCK);

  const SystemClock clock;
  ops::LogSink log(STDERR_FILENO, clock);
  configure_log(log, loaded.config->node);
  const bool logs_elsewhere =
      !loaded.config->node.log_file.empty() || loaded.config->node.log_journal;
  for (const std::string& warning : loaded.warnings) {
    log.warning("{}", warning);
  }
  if (const Outcome served = run_node(std::move(*loaded.config), file, log); !served) {
    log.error("cannot start: {}", served.error().message);
    if (logs_elsewhere) {  // Whoever has started it looks here first.
      print_to_stderr({"cannot start: " + served.error().message});
    }
    return EXIT_FAILURE;
  }
  log.info("stopped");
  return EXIT_SUCCESS;
}

}  // namespace sipigw::daemon
