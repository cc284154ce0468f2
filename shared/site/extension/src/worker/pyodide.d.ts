/** The build puts Pyodide's loader beside these scripts. */
export * from 'pyodide';
