// Motley's extension for Jupyter Notebook and JupyterLab: three plugins, each in a folder of its own.

import { editorPlugin } from './editor/plugin';
import { pagePlugin } from './page/plugin';
import { widgetsPlugin } from './widgets/plugin';

export default [editorPlugin, pagePlugin, widgetsPlugin];
