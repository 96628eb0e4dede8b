// The entry for `require`, as in a webpack.config.js. It gives the plugin itself.
import type * as Library from "./unplugin.js" with { "resolution-mode": "import" };

const plugin = (require("./unplugin.mjs") as typeof Library).default;

declare namespace plugin {
  type PluginOptions = Library.PluginOptions;
}

export = plugin;
