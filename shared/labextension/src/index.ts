// Motley's extension for Jupyter Notebook and JupyterLab: four plugins, each in a folder or a file of its own.

import { addressesPlugin } from './addresses';
import { editorPlugin } from './editor/plugin';
import { pagePlugin } from './page/plugin';
import { widgetsPlugin } from './widgets/plugin';

export default [addressesPlugin, editorPlugin, pagePlugin, widgetsPlugin];
