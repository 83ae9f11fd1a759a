"""Headless Chromium that can reach nothing but loopback."""
import contextlib
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = ('--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--no-proxy-server',
         '--disable-background-networking', '--disable-component-update', '--disable-sync',
         '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-dev-shm-usage')


@contextlib.contextmanager
def chromium(folder):
    """Its driver. It downloads into `folder`."""
    options = webdriver.ChromeOptions()
    options.binary_location = os.environ.get('CHROMIUM') or shutil.which('chromium')
    options.accept_insecure_certs = True
    options.ignore_local_proxy_environment_variables()
    options.set_capability('goog:loggingPrefs', {'browser': 'ALL'})
    for flag in *FLAGS, f'--user-data-dir={folder}/profile':
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument('--no-sandbox')  # It cannot start as root otherwise.
    # Its socket's path must be short, which a test's own folder is not.
    service = Service(shutil.which('chromedriver'), env={**os.environ, 'HOME': folder, 'TMPDIR': '/tmp'})
    with webdriver.Chrome(service=service, options=options) as driver:
        driver.execute_cdp_cmd('Browser.setDownloadBehavior', {'behavior': 'allow', 'downloadPath': folder})
        yield driver
