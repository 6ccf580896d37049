// Runs before all other scripts, in a dialect that any browser reads. It tells one that is too old, and
// gives Safari 15.0 to 15.3 the two functions that Plotly and Dash call and it lacks.
(function () {
  function isRecentEnough() {
    try {
      new Function("class Check { #method() {} }");
      return Boolean(window.ResizeObserver && window.PointerEvent && "replaceChildren" in Element.prototype);
    } catch (error) {
      return false;
    }
  }

  /** @param {object} owner @param {string} name @param {Function} value */
  function supply(owner, name, value) {
    if (!(name in owner)) Object.defineProperty(owner, name, { value: value, writable: true, configurable: true });
  }

  /** @this {ArrayLike<unknown>} @param {number} place */
  function at(place) {
    return this[place < 0 ? this.length + place : place];
  }

  if (!isRecentEnough()) {
    document.addEventListener("DOMContentLoaded", function () {
      var notice = document.createElement("p");
      notice.setAttribute("role", "alert");
      notice.style.padding = "2em";
      notice.textContent =
        "This browser is too old for the laboratory. It needs Safari 15 (iOS 15), Firefox 90, Chrome 88 or newer.";
      for (var i = 0; i < document.body.children.length; i++) document.body.children[i].setAttribute("hidden", "");
      document.body.appendChild(notice);
    });
    return;
  }
  supply(Array.prototype, "at", at);
  supply(String.prototype, "at", at);
  supply(Object.getPrototypeOf(Uint8Array.prototype), "at", at);
  supply(Object, "hasOwn", Function.prototype.call.bind(Object.prototype.hasOwnProperty));
})();
