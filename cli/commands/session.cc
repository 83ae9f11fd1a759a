#include "cli/commands/session.h"

#include "cli/client/connect.h"
#include "cli/commands/common_flags.h"

namespace loudmill::cli {

absl::StatusOr<Session> Session::Open(const Arguments& arguments) {
  ASSIGN_OR_RETURN(std::vector<Input> inputs, ListInputs(arguments.operands()));
  ASSIGN_OR_RETURN(Client client, Connect(arguments));
  Session session(std::move(client));
  session.inputs_ = std::move(inputs);
  session.at_once_ = CallsAtOnce(arguments);
  session.wants_json_ = arguments.Has(kJsonFlag);
  return session;
}

}  // namespace loudmill::cli
