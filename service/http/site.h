// All that --http-listen serves: the API, its description and the console.

#ifndef SERVICE_HTTP_SITE_H_
#define SERVICE_HTTP_SITE_H_

#include <string>
#include <vector>

#include "service/http/http_server.h"
#include "service/rpc/access.h"
#include "service/rpc/method.h"

namespace loudmill {

// `host_names` are what browsers may call this daemon, besides its addresses
// and localhost. With TLS any name will do: the certificate proves it.
HttpServer::Handler Site(const std::vector<Method>& methods, Access access,
                         std::vector<std::string> host_names);

}  // namespace loudmill

#endif  // SERVICE_HTTP_SITE_H_
