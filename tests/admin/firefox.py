"""Debian's Firefox, driven by Marionette. Playwright drives only its own build, or a newer one than Debian's."""

import json
import os
import subprocess
import warnings
from contextlib import contextmanager

from tests.support.ports import free_port
from tests.support.programs import eventually, program, running

# Its support for Android imports telnetlib.
with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    from marionette_driver import By
    from marionette_driver.keys import Keys
    from marionette_driver.marionette import Marionette

OFFLINE = {
    "app.normandy.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.startup.homepage_override.mstone": "ignore",
    "browser.startup.page": 0,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}
KEYS = {
    "Control": Keys.CONTROL,
    "Shift": Keys.SHIFT,
    "Alt": Keys.ALT,
    "Enter": Keys.RETURN,
    "ArrowDown": Keys.ARROW_DOWN,
    "ArrowLeft": Keys.ARROW_LEFT,
}


@contextmanager
def firefox(profile):
    port = free_port()
    preferences = OFFLINE | {"marionette.port": port}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
    profile.mkdir()
    (profile / "user.js").write_text("".join(lines))
    command = [program("firefox-esr"), "--headless", "--marionette", "--no-remote", "--profile", profile]
    environment = {**os.environ, "HOME": str(profile), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    with running(command, port, env=environment, stderr=subprocess.DEVNULL):
        driver = Marionette(port=port)
        driver.start_session()
        try:
            driver.set_window_rect(width=1280, height=900)
            driver.timeout.implicit = 20
            yield Tab(driver)
        finally:
            driver.delete_session()


class Tab:
    def __init__(self, driver):
        self.driver = driver

    def run(self, script, *arguments):
        return self.driver.execute_script(script, list(arguments), sandbox=None)

    def click(self, selector):
        self.driver.find_element(By.CSS_SELECTOR, selector).click()

    def shows(self, selector, words):
        """Waits until an element has these words."""
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.value ?? node.textContent)"
        eventually(lambda: any(words in text for text in self.run(script, selector)), 30)

    def at(self, original):
        """Waits until the caret is in the box for this original."""
        self.shows(".row:has(.box:focus) .original", original)

    def write(self, *parts):
        """A part such as `Control+,` or `Enter` is a key, and any other is typed key by key."""
        keyboard = self.driver.actions.sequence("key", "keyboard")
        for part in parts:
            names = part.split("+")
            if names[0] not in KEYS:
                keyboard.send_keys(part)
                continue
            keys = [KEYS.get(name, name) for name in names]
            for key in keys:
                keyboard.key_down(key)
            for key in reversed(keys):
                keyboard.key_up(key)
        keyboard.perform()
